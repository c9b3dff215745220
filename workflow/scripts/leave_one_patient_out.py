from _job import job, saving

from ieeg_speech.analyses.decoding.accounts import words_used
from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.transfer.analysis import transfer
from ieeg_speech.analyses.transfer.settings import TransferSettings

decoding, name = DecodingSettings(**job.params.decoding), job.wildcards.target
settings = TransferSettings(**job.params.transfer)

with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, decoding, job.params.clip_sd)
    problem = Problem.from_words(words, inputs, target, decoding, job.params.seed)
    results |= transfer(problem, settings, job.params.worth_controlling)
    if "transfer" in results:  # Otherwise every patient was skipped.
        results["entries"] = words_used("transfer", name, problem, words)
