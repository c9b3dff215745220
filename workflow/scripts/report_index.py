import logging
from pathlib import Path

from _job import job

from ieeg_speech.config.schema import Config
from ieeg_speech.report.leftovers import remove_other_pages, results_of
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.whole import write_report
from ieeg_speech.store.files import write_json

tables, config = Tables.read(job.input.tables, job.params.sections), Config(**job.params.config)
index = Path(job.output[0])
summary = write_report(index, tables, job.params.pages, config, job.threads)
for page in remove_other_pages(index.parent, job.params.pages):
    kept = results_of(page[4:], Path(config.results_dir)) if page.startswith("sub-") else []
    text = f"Removed the page {page} and its figures, as it is no longer made."
    remains = " These results of that subject remain:" + "".join(f"\n  {path}" for path in kept)
    logging.warning("%s", text + remains * bool(kept))
    summary["warnings"].append(text + f" Its results remain: see {job.log[0]}" * bool(kept))
write_json(job.output.summary, summary)
