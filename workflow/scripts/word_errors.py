from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.words.errors import transcript_errors
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.recording import Recording

recording = Recording(job.input.recording[0], job.params.recordings)
speech = SpeechSettings(**job.params.speech)
with saving() as results:
    results |= transcript_errors(recording, speech, Path(job.params.textgrids))
