from _job import job, saving

from ieeg_speech.analyses.meaning.reduce import compress_vectors
from ieeg_speech.config.embeddings import EmbeddingCompressionSettings
from ieeg_speech.language.word_values import WordValues

with saving() as results:
    compressed, tables = compress_vectors(
        WordValues.load(job.input.vectors),
        job.wildcards.target.removesuffix("_compressed"),
        EmbeddingCompressionSettings(**job.params.compression),
        job.params.seed,
    )
    compressed.save(job.output.target)
    results |= tables
