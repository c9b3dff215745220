from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.transcription.transcribe import transcribe
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.sounds import distinct_sounds
from ieeg_speech.store.results import load_results

speech = SpeechSettings(**job.params.speech)
recordings = [Recording(path, job.params.recordings) for path in job.input.headers]
sounds, folder = distinct_sounds(recordings, speech), Path(job.output.textgrid).parent

with saving() as results:
    results |= transcribe(
        sounds, load_results(job.input.heard), speech, job.params.language, folder
    )
