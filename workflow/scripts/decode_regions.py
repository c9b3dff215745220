from _job import job, saving

from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.regions import decode_regions
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.store.results import load_results

settings, name = DecodingSettings(**job.params.decoding), job.wildcards.target

with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, settings, job.params.clip_sd)
    results |= decode_regions(
        Trials.from_words(words, settings, by_stimulus=name != "word"),
        inputs[job.wildcards.subject],
        load_results(job.input.anatomy)["anatomy"],
        target,
        settings,
        job.params.worth_controlling,
        job.params.seed,
    )
