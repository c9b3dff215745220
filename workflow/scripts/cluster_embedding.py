from _job import job, saving

from ieeg_speech.analyses.meaning.categories import embedding_categories
from ieeg_speech.language.word_values import WordValues

with saving() as results:
    vectors = WordValues.load(job.input.vectors)
    categories, tables = embedding_categories(vectors, job.params.n_clusters, job.params.seed)
    categories.save(job.output.target)
    results |= tables
