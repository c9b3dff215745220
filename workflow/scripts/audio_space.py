from _job import job

from ieeg_speech.models.pca import scaled_components
from ieeg_speech.stimulus.given import save_given
from ieeg_speech.stimulus.prosody import pitch
from ieeg_speech.stimulus.spectrogram import fine_spectrogram
from ieeg_speech.store.signal import load_signal, pool

make = pitch if job.wildcards.space == "pitch" else fine_spectrogram
space = pool([make(load_signal(path)) for path in job.input])
if job.wildcards.space == "mel":
    components = scaled_components(space.data.T, job.params.dimensions).T
    space = space.with_data(components, [f"component {k + 1}" for k in range(len(components))])
save_given(job.output[0], space)
