from _job import job, saving

from ieeg_speech.analyses.recordings.describe import describe_recording
from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.recording import Recording

recording = Recording(job.input.recording[0], job.params.recordings)
with saving() as results:
    results |= describe_recording(
        recording, CleaningSettings(**job.params.cleaning), job.params.band
    )
