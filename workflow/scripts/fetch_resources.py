from _job import job

from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.inputs.resources import fetch, resources_for
from ieeg_speech.store.files import write_text

settings = EmbeddingSettings(**job.params.embeddings)
for resource in resources_for(job.wildcards.target, settings, job.params.language):
    fetch(resource)
write_text(job.output[0], "")
