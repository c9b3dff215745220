from _job import job, saving

from ieeg_speech.analyses.responses.analysis import subject_responses
from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

settings = ResponseSettings(**job.params.responses)
recordings = [Recording(path, job.params.recordings) for path in job.input.headers]
words = load_results(job.input.words).get("words")

with saving() as results:
    signal, options = load_pooled(job.input.features), (job.params.sync_event, job.params.seed)
    results |= subject_responses(signal, recordings, words, settings, *options)
