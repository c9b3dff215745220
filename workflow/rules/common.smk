# The study, and the few helpers that all rules share.

import inspect
import os
import sys
from pathlib import Path

from snakemake.io import sourcecache_entry

HOME = Path(str(workflow.current_basedir)).parents[1]
if (HOME / "ieeg_speech").is_dir():
    sys.path.insert(0, str(HOME))

from ieeg_speech.errors import InputError
from ieeg_speech.plan.fingerprint import fingerprint, library_files
from ieeg_speech.plan.identity import identity
from ieeg_speech.plan.start import plan_study


def targets():
    return set(workflow.dag_settings.targets) if workflow.dag_settings else set()


def or_exit(function, *arguments):
    """A mistake in the config stops the run without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"Error: {error}")


OVERRIDES = workflow.config_settings.overwrite_config
STUDY = or_exit(plan_study, config, OVERRIDES, workflow.configfiles, HOME, targets)
SETTINGS, WORK = STUDY.config, STUDY.work
RESULTS = Path(SETTINGS.results_dir).as_posix()
REPORTS = Path(SETTINGS.reports_dir).as_posix()
LOGS = f"{RESULTS}/logs"
# Without its records of earlier runs, Snakemake has only the dates to go by.
HAS_RECORDS = any(Path(".snakemake").glob("metadata/*"))
RECORDING_OPTIONS = STUDY.dataset.recording_settings.without()


wildcard_constraints:
    subject="[^/]+",
    recording="sub-[^/]+",
    member="[^/]+",
    features="[a-z]+",
    input="[a-z_]+",
    model="[a-z0-9_]+",
    target="[a-z_]+",
    protocol="strict|paper",


def per_job(function, *fixed):
    """Call it for each job: with the study, any fixed values, and the wildcards that it names."""
    names = list(inspect.signature(function).parameters)[1 + len(fixed) :]
    return lambda wildcards: or_exit(function, STUDY, *fixed, *(wildcards[n] for n in names))


def inputs(function):
    """Like `per_job`, for files. One that no rule makes counts by its content, not date or folder."""

    def marked(value):
        if isinstance(value, dict):
            return {name: marked(files) for name, files in value.items()}
        if isinstance(value, list):
            return list(map(marked, value))
        is_ours = value.startswith(f"{WORK}/") or (
            STUDY.dataset.planned and value.startswith(RESULTS)
        )
        # Snakemake records a cached source under a name of our choosing, and reruns if that changes.
        named = value if is_ours else sourcecache_entry(value, identity(value))
        return ancient(named) if HAS_RECORDS and not is_ours else named

    files = per_job(function)
    return lambda wildcards: marked(files(wildcards))


def code(script):
    """A fingerprint of the library files that a script uses, so that an edit re-runs the rule."""
    return fingerprint(library_files(HOME / "workflow" / "scripts" / f"{script}.py"))


def environment(name):
    return str(HOME / "envs" / f"{name}.yaml")


def growing(**resources):
    """Each is a base, or (base, more per GB of input). It doubles with each retry."""

    def amount(base, per_gb=0):
        return lambda wildcards, input, attempt: round(
            (base + (per_gb and per_gb * gigabytes(input))) * 2 ** (attempt - 1)
        )

    return {k: amount(*v) if isinstance(v, tuple) else amount(v) for k, v in resources.items()}


def gigabytes(paths):
    """Within a group of jobs, the inputs of the later ones do not exist yet."""
    return sum(map(os.path.getsize, filter(os.path.exists, paths))) / 1e9
