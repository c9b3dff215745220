import logging
import sys
from pathlib import Path

from _job import job

from ieeg_speech.plan.readiness import check_study
from ieeg_speech.plan.start import open_study

found = check_study(open_study(job.params.config, map(Path, job.params.planned)))
logging.getLogger("ieeg_speech").info("\n".join(["", *found.lines, "", found.problem_list()]))
sys.exit(bool(found.problems))
