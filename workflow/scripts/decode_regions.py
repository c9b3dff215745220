from _job import job, saving

from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.regions import decode_regions
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.store.results import load_results

settings, name = DecodingSettings(**job.params.decoding), job.wildcards.target

with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, settings, job.params.clip_sd)
    problem = Problem.from_words(words, inputs, target, settings, job.params.seed)
    anatomy = load_results(job.input.anatomy)["anatomy"]
    results |= decode_regions(problem, anatomy, job.params.worth_controlling)
