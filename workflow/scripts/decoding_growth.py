from _job import job, saving

from ieeg_speech.analyses.decoding.growth import growth
from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials

settings, name = DecodingSettings(**job.params.decoding), job.wildcards.target

with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, settings, job.params.clip_sd)
    trials = Trials.from_words(words, settings, by_stimulus=name != "word")
    problem = Problem(trials, inputs, target, "strict", settings, job.params.seed)
    results["decoding_growth"] = growth(problem)
