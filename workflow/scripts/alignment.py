from contextlib import suppress

from _job import job, saving

from ieeg_speech.analyses.recordings.alignment import Run, check_alignment
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

signals = {
    kind: {run: signal for signal in map(load_signal, job.input[kind]) for run in signal.runs}
    for kind in ("features", "envelopes")
}
for path in job.input.headers:  # No analysis has made band power of these.
    recording = Recording(path, job.params.recordings)
    with suppress(InputError):  # Too slow a rate, say, which those analyses may not mind.
        good, cleaning = recording.usable_channels, CleaningSettings()
        method = job.params.methods[recording.name]
        power, _ = band_power(recording, good, method, cleaning, BandPowerSettings())
        signals["features"][recording.name] = power
table = load_results(job.input.words).get("words")
words = {} if table is None else dict(list(table.groupby("recording")))

with saving() as results:
    brains, sounds, is_channel = signals["features"], signals["envelopes"], job.params.is_channel
    results |= check_alignment(
        [Run(n, brains.get(n), sounds.get(n), words.get(n), is_channel) for n in job.params.methods]
    )
