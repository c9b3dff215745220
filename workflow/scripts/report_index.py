import logging
from pathlib import Path

from _job import job

from ieeg_speech.config.schema import Config
from ieeg_speech.report.index import write_index
from ieeg_speech.report.leftovers import remove_other_pages, results_of
from ieeg_speech.report.tables import Tables

tables, config = Tables.read(job.input.tables, job.params.sections), Config(**job.params.config)
write_index(Path(job.output[0]), tables, job.params.pages, config)
for page in remove_other_pages(Path(job.output[0]).parent, job.params.pages):
    kept = results_of(page[4:], Path(config.results_dir)) if page.startswith("sub-") else []
    remains = "".join(
        [" These results of that subject remain:" * bool(kept), *(f"\n  {p}" for p in kept)]
    )
    logging.warning(
        "Removed the page %s and its figures, as it is no longer made.%s", page, remains
    )
