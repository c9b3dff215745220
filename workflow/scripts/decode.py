from _job import job, saving

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import inputs_by_subject
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

settings, protocol = DecodingSettings(**job.params.decoding), job.wildcards.protocol
are_units = job.wildcards.input != "channels"

with saving() as results:
    words = load_results(job.input.words)["words"]
    trials = Trials.from_words(words, settings)
    inputs = inputs_by_subject(
        [load_signal(path) for path in job.input.signals],
        words,
        clip_sd=None if are_units else job.params.clip_sd,
        per_fold=are_units and protocol == "strict",
    )
    meanings = WordValues.load(job.input.target[0]) if job.input.target else None
    problem = Problem(trials, inputs, meanings, protocol, settings, job.params.seed)
    results |= decode(problem, job.wildcards.model)
