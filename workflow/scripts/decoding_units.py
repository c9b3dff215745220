from _job import job, saving, share_cores

from ieeg_speech.analyses.compression.analysis import compress
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.units import units_per_fold
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled, save_signal

features, model = load_pooled(job.input.features), job.wildcards.input
compression = CompressionSettings(**job.params.compression)
clip_sd, seed = job.params.clip_sd, job.params.seed

share_cores()
with saving():
    if job.wildcards.protocol == "paper":
        units = compress(features, features.valid(), model, compression, clip_sd, seed).units
    else:
        settings = DecodingSettings(**job.params.decoding)
        words = load_results(job.input.words)["words"]
        trials = Trials.from_words(words, settings, by_stimulus=job.wildcards.protocol != "word")
        units = units_per_fold(
            features, trials, job.wildcards.member, model, settings, compression, clip_sd, seed
        )
    save_signal(job.output[0], units)
