from _job import job

from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals import sound
from ieeg_speech.signals.band_power import stored_channels
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import Signal, load_signal, save_signal

if job.params.channel:
    recording = Recording(job.input.recording[0], job.params.recordings)
    envelope = stored_channels(recording, [job.params.channel])
else:
    if job.input.get("audio"):
        audio = load_signal(job.input.audio)
        name, values = sound.COCHLEAR, sound.cochlear_envelope(audio.data[0], audio.rate)
    else:
        words = load_results(job.input.words)["words"]
        name, values = sound.FROM_WORDS, sound.speech_or_silence(words)
    runs = {job.wildcards.recording: len(values)}
    envelope = Signal(values[None], sound.ENVELOPE_RATE, [name], runs)
save_signal(job.output[0], envelope)
