from pathlib import Path

from _job import job

from ieeg_speech.config.schema import Config
from ieeg_speech.report.index import write_index
from ieeg_speech.report.tables import Tables

tables, config = Tables.read(job.input.tables, job.params.sections), Config(**job.params.config)
write_index(Path(job.output[0]), tables, job.params.pages, config)
