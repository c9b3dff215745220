from _job import job, saving

from ieeg_speech.analyses.keywords.regions import score_regions
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

with saving() as results:
    power, trials = load_pooled(job.input.power), load_results(job.input.trials)["trials"]
    anatomy = load_results(job.input.anatomy)["anatomy"]
    settings = KeywordSettings(**job.params.keywords)
    results["keywords_regions"] = score_regions(trials, power, anatomy, settings, job.params.seed)
