from _job import job, saving

from ieeg_speech.analyses.reconstruction.decoder import Decoder
from ieeg_speech.analyses.reconstruction.front_end import FrontEnd
from ieeg_speech.analyses.reconstruction.regions import score_regions
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.store.files import read_json
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

with saving() as results:
    speech, features = Speech.load(job.input.speech), load_signal(job.input.brain)
    front_end = FrontEnd(**read_json(job.input.front_end))
    settings = ReconstructionSettings(**job.params.reconstruction)
    linear = Decoder("linear", speech.targets.tolist(), front_end, settings)
    anatomy = load_results(job.input.anatomy)["anatomy"]
    results["reconstruction_regions"] = score_regions(linear, features, speech, anatomy)
