from _job import job, saving

from ieeg_speech.analyses.meaning.embed import coverage, word_values
from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.inputs.resources import resources_for
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.pca import fewer_dimensions
from ieeg_speech.store.results import load_results

settings, space = EmbeddingSettings(**job.params.embeddings), job.wildcards.target
(resource,) = resources_for(space, settings, job.params.language)
words = load_results(job.input.words)["words"]

with saving() as results:
    made = word_values(space, words, resource.path, settings)
    (reduced,) = fewer_dimensions([made.values], job.params.dimensions)
    WordValues(made.words, reduced).save(job.output.space)
    results |= {
        k: table for k, table in coverage(words, made, [resource.name]).items() if k == "notes"
    }
    if space == "surprisal":
        rows = made.words[["subject", "recording", "position", "word"]]
        results["surprisal"] = rows.assign(bits=made.values[:, 0], language_model=resource.name)
