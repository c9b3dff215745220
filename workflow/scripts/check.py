import logging
import sys
from pathlib import Path

from _job import job

from ieeg_speech.analyses.readiness import check_study
from ieeg_speech.config.load import validate
from ieeg_speech.inputs.study import Study

config = validate(job.params.config)
found = check_study(Study(config, map(Path, job.params.planned)), config.analyses)
logging.getLogger("ieeg_speech").info("\n".join(["", *found.lines, "", found.problem_list()]))
sys.exit(bool(found.problems))
