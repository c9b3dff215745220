from _job import job, saving

from ieeg_speech.analyses.meaning.categories import wordnet_categories
from ieeg_speech.analyses.meaning.embed import coverage, known_words
from ieeg_speech.analyses.meaning.wordnet import wu_palmer_matrix
from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.inputs.resources import resources_for
from ieeg_speech.store.results import load_results

settings, language = EmbeddingSettings(**job.params.embeddings), job.params.language
resources = resources_for(job.wildcards.target, settings, language)
words = load_results(job.input.words)["words"]
kept = words[words["kept"]]

with saving() as results:
    paths = {resource.kind: resource.path for resource in resources}
    similarity = wu_palmer_matrix(dict.fromkeys(kept["word"]), language=language, **paths)
    known = known_words(kept, list(similarity.index), "WordNet")
    categories, tables = wordnet_categories(known, similarity, settings.n_clusters, job.params.seed)
    categories.save(job.output.target)
    results |= tables | coverage(words, categories, [resource.name for resource in resources])
