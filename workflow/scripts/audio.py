from _job import job

from ieeg_speech.config.inputs import RecordingSettings, SpeechSettings
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.synchronise import audio_on_recording_clock, clock_of
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import save_signal

recording = Recording(job.input.recording[0], RecordingSettings(**job.params.recordings))
audio = open_audio(recording, SpeechSettings(**job.params.speech))
if audio is None:
    raise recording.source.missing(job.params.speech["audio"], "audio")
clock = clock_of(load_results(job.input.sync)["sync"])
save_signal(job.output[0], audio_on_recording_clock(audio, clock, recording))
