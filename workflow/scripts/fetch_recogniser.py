from _job import job

from ieeg_speech.inputs.resources import fetch, recogniser
from ieeg_speech.store.files import write_text

fetch(recogniser(job.params.recogniser, job.params.cache_dir))
write_text(job.output[0], "")
