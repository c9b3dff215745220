# The study, and the few helpers that all rules share.

import inspect
import os
import sys
from pathlib import Path

from snakemake.io import sourcecache_entry

HOME = Path(str(workflow.current_basedir)).parents[1]
if (HOME / "ieeg_speech").is_dir():
    sys.path.insert(0, str(HOME))

from ieeg_speech import warm
from ieeg_speech.errors import InputError
from ieeg_speech.plan.fingerprint import fingerprint, library_files
from ieeg_speech.plan.stamps import name_of, stamp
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
RECORDING_OPTIONS = STUDY.recording_options()


wildcard_constraints:
    subject="[^/]+",
    recording="sub-[^/]+",
    member="[^/]+",
    features="[a-z]+",
    input="[a-z_]+",
    model="[a-z0-9_]+",
    target=r"\w+",
    protocol="strict|paper",


def per_job(function, *fixed):
    """Call it for each job: with the study, any fixed values, and the wildcards that it names."""
    names = list(inspect.signature(function).parameters)[1 + len(fixed) :]
    return lambda wildcards: or_exit(function, STUDY, *fixed, *(wildcards[n] for n in names))


def inputs(function):
    """Like `per_job`, for files. The user's own count by their content, not by date or folder.

    Each of those brings its stamp, at the end of the list or under the name `stamps`.
    """
    files_of, root = per_job(function), STUDY.dataset.root
    made_here = RESULTS if STUDY.dataset.planned else WORK

    def marked(paths, stamps):
        if isinstance(paths, list):
            return [marked(path, stamps) for path in paths]
        if paths.startswith(f"{made_here}/"):
            return paths
        stamps.append(or_exit(stamp, paths, root, RESULTS))
        # Snakemake remembers a cached source by a name of our choosing, in place of its path.
        return ancient(sourcecache_entry(paths, name_of(paths, root)))

    def with_stamps(wildcards):
        files, stamps = files_of(wildcards), []
        if isinstance(files, dict):
            return {name: marked(paths, stamps) for name, paths in files.items()} | {
                "stamps": stamps
            }
        return marked(files, stamps) + stamps

    return with_stamps


def code(script):
    """A fingerprint of the library files that a script uses, so that an edit re-runs the rule."""
    return fingerprint(library_files(HOME / "workflow" / "scripts" / f"{script}.py"))


def environment(name):
    return str(HOME / "envs" / f"{name}.yaml")


def spare_cores(long_jobs, most):
    """Threads for jobs that can split their work: an equal share of this machine's cores.

    `long_jobs` counts them, as with `per_job`. A cluster has no spare cores: it runs other jobs.
    """
    count = per_job(long_jobs)

    def threads(wildcards):
        cores = workflow.resource_settings.cores or 1
        if cores == 1 or workflow.non_local_exec or workflow.remote_exec:
            return 1
        return max(min(cores // (count(wildcards) or cores), most), 1)

    return threads


def lift_rate_limit():
    """Snakemake's default of 100 jobs a second is never reached on one machine.

    But under any limit, each job that ends leaves a timer that wakes the scheduler every second.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and limit.max_jobs >= 100 * limit.timespan and workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


def keep_libraries_loaded():
    """Only for jobs that run on this machine, with this Python."""
    if workflow.local_exec and not workflow.deployment_settings.deployment_method:
        warm.start()


def growing(**resources):
    """Each is a base, or (base, more per GB of input). It doubles with each retry."""

    def amount(base, per_gb=0):
        return lambda wildcards, input, attempt: round(
            (base + (per_gb and per_gb * gigabytes(input))) * 2 ** (attempt - 1)
        )

    return {k: amount(*v) if isinstance(v, tuple) else amount(v) for k, v in resources.items()}


def gpu_if(trains):
    """With `device: cuda`, a GPU for those jobs whose wildcards say that they train a network."""
    if SETTINGS.device != "cuda":
        return {}

    def either(own, otherwise=None):
        return lambda wildcards: own if trains(wildcards) else otherwise

    if not SETTINGS.gpu_partition:
        return {"gpu": either(1)}
    usual = (workflow.resource_settings.default_resources or {}).get("slurm_partition")
    return {
        "gpu": either(1),
        "slurm_partition": either(SETTINGS.gpu_partition, usual and usual.raw),
    }


def gigabytes(paths):
    """Within a group of jobs, the inputs of the later ones do not exist yet."""
    return sum(map(os.path.getsize, filter(os.path.exists, paths))) / 1e9
