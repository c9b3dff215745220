from _job import job, saving, warn

from ieeg_speech.analyses.recordings.sync import synchronise
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.clock import ASSUMED

recording = Recording(job.input.recording[0], job.params.recordings)
speech = SpeechSettings(**job.params.speech)
with saving() as results:
    results |= synchronise(recording, open_audio(recording, speech), speech)
    if results["sync"]["method"][0] == "assumed":
        warn(ASSUMED)  # The report reads this from the table.
