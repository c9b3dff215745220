# The study, and the few helpers that all rules share.

import inspect
import os
import sys
import time
from pathlib import Path

HOME = Path(str(workflow.current_basedir)).parents[1]
if (HOME / "ieeg_speech").is_dir():
    sys.path.insert(0, str(HOME))

from ieeg_speech.errors import InputError
from ieeg_speech.plan.fingerprint import code_of
from ieeg_speech.plan.start import plan_study

TARGETS = set()  # Snakemake knows them only after reading the rules: see `prepare`.


def or_exit(function, *arguments):
    """A mistake in the config stops the run without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"Error: {error}")


OVERRIDES = workflow.config_settings.overwrite_config
STUDY = or_exit(plan_study, config, OVERRIDES, workflow.configfiles, HOME, TARGETS)
SETTINGS, WORK = STUDY.config, STUDY.work
RESULTS = Path(SETTINGS.results_dir).as_posix()
REPORTS = Path(SETTINGS.reports_dir).as_posix()
LOGS = f"{RESULTS}/logs"
SNAKEMAKE_MB = 400  # On a cluster, each job runs within two Snakemake processes of its own.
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

    def for_job(wildcards):
        prepare()
        return or_exit(function, STUDY, *fixed, *(wildcards[name] for name in names))

    return for_job


def inputs(function):
    """Like `per_job`, for files. One that is dated in the future would rerun its jobs for ever."""
    files_of = per_job(function)

    def marked(paths):
        if isinstance(paths, dict):
            return {name: marked(own) for name, own in paths.items()}
        if isinstance(paths, list):
            return list(map(marked, paths))
        is_ahead = os.path.exists(paths) and os.path.getmtime(paths) > time.time()
        return ancient(paths) if is_ahead and not paths.startswith(f"{RESULTS}/") else paths

    return lambda wildcards: marked(files_of(wildcards))


def code(script):
    """The parameter with which a job records its digest: of its code, and where that goes."""
    return code_of(HOME / "workflow" / "scripts" / f"{script}.py") | {"results": RESULTS}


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


def growing(runtime, mem_mb=None):
    """A job's resources, which double with each retry. benchmarks/declared_memory.py checks them.

    Args:
        mem_mb: A base, or (base, more per GB that earlier jobs made, more per GB of the dataset).
            The last is mostly left out, as recordings are read piece by piece.
        runtime: In minutes. A base, or (base, more per GB of any input).
    """

    def memory(wildcards, input, attempt):
        base, per_made, per_raw, *_ = *(mem_mb if isinstance(mem_mb, tuple) else [mem_mb]), 0, 0
        made = gigabytes(p for p in input if p.startswith((f"{WORK}/", f"{RESULTS}/tables/")))
        own = base(wildcards) if callable(base) else base
        own += per_made * made + (per_raw and per_raw * (gigabytes(input) - made))
        return round(own * 2 ** (attempt - 1)) + SNAKEMAKE_MB * workflow.non_local_exec

    def minutes(wildcards, input, attempt):
        base, per_gb = runtime if isinstance(runtime, tuple) else (runtime, 0)
        return round((base + (per_gb and per_gb * gigabytes(input))) * 2 ** (attempt - 1))

    # The Slurm profile counts the steps, in a job that they share.
    return {"runtime": minutes, "steps": 1} | ({"mem_mb": memory} if mem_mb else {})


def by_model(others, **named):
    """A base that depends on what the job fits, such as `by_model(linear=500, others=1200)`."""
    return lambda wildcards: named.get(wildcards.get("model") or wildcards.input, others)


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
