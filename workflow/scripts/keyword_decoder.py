from _job import job, saving

from ieeg_speech.analyses.keywords.analysis import analyse_keywords
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

with saving() as results:
    power = load_pooled(job.input.power)
    trials = load_results(job.input.trials)["trials"]
    settings = KeywordSettings(**job.params.keywords)
    tables, decoder = analyse_keywords(
        trials, power, settings, job.params.language, job.params.seed
    )
    results |= tables
    decoder.save(job.output.decoder, job.params.preparation | {"keywords": job.params.keywords})
