from _job import job, saving

from ieeg_speech.analyses.decoding.inputs import load_inputs
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import load_target
from ieeg_speech.analyses.sensitivity.analysis import sensitivity
from ieeg_speech.analyses.sensitivity.settings import SensitivitySettings

with saving() as results:
    words, inputs = load_inputs(dict(job.input.items()), job.params.clip_sd)
    results |= sensitivity(
        words,
        inputs[job.wildcards.subject],
        load_target(job.wildcards.target, job.input.target),
        DecodingSettings(**job.params.decoding),
        SensitivitySettings(**job.params.sensitivity),
        job.params.n_results,
        job.params.seed,
    )
