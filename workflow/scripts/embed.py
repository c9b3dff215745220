from _job import job, saving

from ieeg_speech.analyses.meaning.describe import word_map
from ieeg_speech.analyses.meaning.embed import coverage, word_values
from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.inputs.resources import resources_for
from ieeg_speech.store.results import load_results

settings, target = EmbeddingSettings(**job.params.embeddings), job.wildcards.target
(resource,) = resources_for(target, settings, job.params.language)
words = load_results(job.input.words)["words"]

with saving() as results:
    vectors = word_values(target, words, resource.path, settings)
    vectors.save(job.output.target)
    results |= coverage(words, vectors, [resource.name])
    results["word_map"] = word_map(vectors, job.params.seed)
