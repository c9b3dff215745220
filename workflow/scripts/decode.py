from _job import job, labels, saving, share_cores

import numpy as np

from ieeg_speech.analyses.decoding.accounts import words_used
from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import UNCOMPRESSED, DecodingSettings
from ieeg_speech.analyses.decoding.shuffled import on_shuffled_labels
from ieeg_speech.store.arrays import save_arrays
from ieeg_speech.store.results import load_results

name, model = job.wildcards.target, job.wildcards.model
settings, protocol = DecodingSettings(**job.params.decoding), job.wildcards.protocol
are_units = job.wildcards.input not in UNCOMPRESSED
clip_sd, per_fold = None if are_units else job.params.clip_sd, are_units and protocol == "strict"

share_cores()
with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, settings, clip_sd, per_fold)
    problem = Problem.from_words(words, inputs, target, settings, job.params.seed, protocol)
    by_linear = load_results(job.input.linear)
    results |= decode(problem, model, job.params.worth_controlling, by_linear=by_linear)
    results["entries"] = words_used("decoding", name, problem, words)
    if settings.shuffled_labels:
        results |= on_shuffled_labels(problem, model)
    vectors = {key: np.stack(list(cells)) for key, cells in results.pop("decoding_vectors").items()}
    save_arrays(job.output.vectors, vectors, labels())
