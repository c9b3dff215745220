from _job import job, saving

from ieeg_speech.analyses.compression.analysis import compression_analysis
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.store.signal import load_pooled, save_signal

with saving() as results:
    units, tables = compression_analysis(
        load_pooled(job.input.features),
        job.wildcards.model,
        CompressionSettings(**job.params.compression),
        job.params.clip_sd,
        job.params.seed,
    )
    save_signal(job.output.units, units)
    results |= tables
