from _job import job

from ieeg_speech.analyses.trf.arrays import over_time, per_word
from ieeg_speech.config.stimulus import StimulusSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.stimulus.given import Given, save_given
from ieeg_speech.store.results import load_results

name, settings = job.wildcards.name, StimulusSettings(**job.params.stimulus)
recordings = [Recording(path, job.params.recordings) for path in job.input.headers]
array = settings.arrays[name]
space: Given
if array.rate:
    space = over_time(recordings, load_results(job.input.sync), name, array, settings.dimensions)
else:
    words = load_results(job.input.words).get("words")
    space = per_word(recordings, words, name, array.file, settings.dimensions)
save_given(job.output.space, space)
