from _job import job, saving

import numpy as np

from ieeg_speech.analyses.reconstruction.decoder import Decoder
from ieeg_speech.analyses.reconstruction.fitting import fit_and_decode
from ieeg_speech.analyses.reconstruction.frames import Frames
from ieeg_speech.analyses.reconstruction.front_end import FrontEnd
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.analyses.recordings.usage import seconds_of_frames
from ieeg_speech.store.arrays import save_arrays
from ieeg_speech.store.files import read_json
from ieeg_speech.store.signal import load_signal

with saving() as results:
    speech, signal = Speech.load(job.input.speech), load_signal(job.input.brain)
    front_end = FrontEnd(**read_json(job.input.front_end))
    brain = Frames(signal, front_end.hop)
    settings = ReconstructionSettings(**job.params.reconstruction)
    decoder = Decoder(
        job.wildcards.model, speech.targets.tolist(), front_end, settings, job.params.seed
    )
    decoded, tables = fit_and_decode(decoder, brain, speech)
    decoder.save(job.output.decoder)
    save_arrays(job.output.decoded, {"decoded": decoded}, {})
    results |= tables
    needs = {
        "without brain signal": brain.usable,
        "without sound": np.isfinite(speech.values).all(axis=1),
        "between training and test data": speech.training | speech.test,
    }
    name = f"reconstruction by {decoder.name}"
    results["entries"] = seconds_of_frames(name, signal, needs, brain.hop)
