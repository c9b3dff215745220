from _job import job, saving

from ieeg_speech.analyses.sensitivity import sensitivity
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.config.trust import SensitivitySettings
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

with saving() as results:
    results |= sensitivity(
        load_results(job.input.words)["words"],
        load_pooled(job.input.features),
        WordValues.load(job.input.target[0]) if job.input.target else None,
        DecodingSettings(**job.params.decoding),
        SensitivitySettings(**job.params.sensitivity),
        job.params.clip_sd,
        job.params.n_results,
        job.params.seed,
    )
