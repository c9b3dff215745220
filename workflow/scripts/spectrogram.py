from _job import job

from ieeg_speech.stimulus.spectrogram import spectrogram
from ieeg_speech.store.signal import load_signal, save_signal

save_signal(job.output[0], spectrogram(load_signal(job.input.audio)))
