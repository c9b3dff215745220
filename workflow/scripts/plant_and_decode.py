from _job import job, saving, share_cores

from ieeg_speech.analyses.decoding.accounts import words_used
from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.sensitivity.analysis import sensitivity
from ieeg_speech.analyses.sensitivity.settings import SensitivitySettings

decoding, name = DecodingSettings(**job.params.decoding), job.wildcards.target
settings = SensitivitySettings(**job.params.sensitivity)

share_cores()
with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, decoding, job.params.clip_sd)
    problem = Problem.from_words(words, inputs, target, decoding, job.params.seed)
    results |= sensitivity(problem, settings, job.params.n_results)
    results["entries"] = words_used("sensitivity", name, problem, words)
