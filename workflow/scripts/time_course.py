from _job import job, saving

from ieeg_speech.analyses.decoding.inputs import load_inputs
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import load_target
from ieeg_speech.analyses.timing.analysis import encoding, time_course, timing_problem
from ieeg_speech.analyses.timing.settings import TimingSettings

decoding, settings = DecodingSettings(**job.params.decoding), TimingSettings(**job.params.timing)

with saving() as results:
    words, inputs = load_inputs(dict(job.input.items()), job.params.clip_sd)
    own, target = inputs[job.wildcards.subject], load_target(job.wildcards.target, job.input.target)
    problem = timing_problem(words, own, target, decoding, settings, job.params.seed)
    if "encoding_models" in job.rule:
        results["encoding"] = encoding(problem, settings)
    else:
        results |= time_course(problem, settings)
