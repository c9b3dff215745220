from contextlib import suppress

from _job import job, saving

from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.analyses.reconstruction.summary import summarise
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.arrays import load_arrays
from ieeg_speech.store.signal import load_signal

with saving() as results:
    speech, decoded = Speech.load(job.input.speech), {}
    settings = ReconstructionSettings(**job.params.reconstruction)
    for model, path in zip(settings.models, job.input.decoded, strict=True):
        with suppress(NotApplicable):  # The model's own job gives the reason.
            decoded[str(model)] = load_arrays(path)[0]["decoded"]
    if decoded:
        audio = [load_signal(path) for path in job.input.audio]
        results |= summarise(speech, decoded, audio, settings, job.params.seed)
