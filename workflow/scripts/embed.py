from _job import job, saving

from ieeg_speech.analyses.meaning.describe import word_map
from ieeg_speech.analyses.meaning.embed import contextual_vectors, coverage, static_vectors
from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.inputs.resources import resources_for
from ieeg_speech.store.results import load_results

settings, target = EmbeddingSettings(**job.params.embeddings), job.wildcards.target
(resource,) = resources_for(target, settings, job.params.language)
words = load_results(job.input.words)["words"]

with saving() as results:
    if target == "static":
        vectors = static_vectors(words, resource.path)
    else:
        vectors = contextual_vectors(words, resource.path, settings.layers, settings.layer)
    vectors.save(job.output.target)
    results |= coverage(words, vectors, [resource.name])
    results["word_map"] = word_map(vectors, job.params.seed)
