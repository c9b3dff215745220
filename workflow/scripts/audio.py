from _job import job

from ieeg_speech.analyses.recordings.sync import save_audio
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.clock import clock_of
from ieeg_speech.store.results import load_results

recording = Recording(job.input.recording[0], job.params.recordings)
audio = open_audio(recording, SpeechSettings(**job.params.speech))
if audio is None:
    raise recording.source.missing(job.params.speech["audio"], "audio")
clock = clock_of(load_results(job.input.sync)["sync"])
save_audio(job.output[0], audio, clock, recording)
