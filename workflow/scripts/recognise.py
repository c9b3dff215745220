from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.transcription.recognise import recognise
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.audio import open_audio_file
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.resources import recogniser
from ieeg_speech.inputs.sounds import WHOLE_RUN, distinct_sounds

speech = SpeechSettings(**job.params.speech)
if recordings := [Recording(path, job.params.recordings) for path in job.input.headers]:
    sounds = {sound.key: sound.audio for sound in distinct_sounds(recordings, speech)}
else:
    sounds = {WHOLE_RUN: open_audio_file(Path(job.input.audio[0]), speech.audio_track)}
model = recogniser(job.params.recogniser, job.params.cache_dir).path

with saving() as results:
    samples = {key: audio.load() for key, audio in sounds.items()}
    results |= recognise(samples, model, job.params.language)
