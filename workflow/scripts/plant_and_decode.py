from _job import job, saving, share_cores

from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.sensitivity.analysis import sensitivity
from ieeg_speech.analyses.sensitivity.settings import SensitivitySettings

decoding, name = DecodingSettings(**job.params.decoding), job.wildcards.target

share_cores()
with saving() as results:
    words, inputs, target = load_inputs(dict(job.input.items()), name, decoding, job.params.clip_sd)
    results |= sensitivity(
        words,
        inputs[job.wildcards.subject],
        target,
        decoding,
        SensitivitySettings(**job.params.sensitivity),
        job.params.n_results,
        job.params.seed,
    )
