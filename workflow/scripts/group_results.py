from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.cohort.analysis import analyse_cohort
from ieeg_speech.analyses.cohort.settings import CohortSettings
from ieeg_speech.store.tables import read_table

with saving() as results:
    tables = {Path(path).stem: read_table(path) for path in job.input.tables}
    results |= analyse_cohort(tables, job.params.levels, CohortSettings(**job.params.cohort))
