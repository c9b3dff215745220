from _job import job, saving

from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.timing import time_course, timing_problem
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.config.trust import TimingSettings
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

words, signal = load_results(job.input.words)["words"], load_pooled(job.input.features)
decoding, settings = DecodingSettings(**job.params.decoding), TimingSettings(**job.params.timing)

with saving() as results:
    meanings = WordValues.load(job.input.target[0]) if job.input.target else None
    source = Input(signal, job.params.clip_sd)
    problem = timing_problem(words, source, meanings, decoding, settings, job.params.seed)
    results["timing"] = time_course(problem, settings)
