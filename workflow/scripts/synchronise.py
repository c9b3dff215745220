from _job import job, saving

from ieeg_speech.analyses.recordings.sync import synchronise
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.recording import Recording

recording = Recording(job.input.recording[0], job.params.recordings)
speech = SpeechSettings(**job.params.speech)
audio = open_audio(recording, speech)
with saving() as results:
    sync = synchronise(recording, audio, speech.sync)
    results["sync"] = sync.assign(audio_duration=audio.duration if audio else None)
