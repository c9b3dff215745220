import pandas as pd
from _job import job, saving

from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.electrodes import read_positions
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.quality import channel_quality

recording = Recording(job.input.recording[0], job.params.recordings)
quality = channel_quality(recording, CleaningSettings(**job.params.cleaning))
summary = {
    "task": recording.source.task,
    "duration": recording.duration,
    "rate": recording.rate,
    "line_frequency": recording.line_frequency,
    "n_channels": len(quality),
    "n_good": int(quality["good"].sum()),
    "n_bad_segments": len(recording.bad_spans),
}
with saving() as results:
    results["channels"] = quality.join(read_positions(recording.source), on="channel")
    results["recordings"] = pd.DataFrame([summary])
