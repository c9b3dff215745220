from _job import job, saving

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.speech import decode_speech
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

settings = DecodingSettings(**job.params.decoding)

with saving() as results:
    words, signal = load_results(job.input.words)["words"], load_pooled(job.input.signals)
    results |= decode_speech(words, signal, settings, job.params.clip_sd, job.params.seed)
