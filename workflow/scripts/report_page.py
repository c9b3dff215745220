from pathlib import Path

from _job import job

from ieeg_speech.report.pages import write_page
from ieeg_speech.report.tables import Tables

tables = Tables.read(job.input.tables, job.params.sections)
write_page(Path(job.output[0]), tables, job.params.pages)
