# Before any job runs: find the results whose digests differ, and check the inputs.

import atexit
import re
from contextlib import ExitStack
from functools import cache

from ieeg_speech import warm
from ieeg_speech.plan.outdated import Audit
from ieeg_speech.store.files import require_room

IS_MODULE = Path(workflow.main_snakefile).resolve() != (HOME / "Snakefile").resolve()
RULES = {}


def prepare():
    """The first thing that happens as Snakemake plans the jobs, also in a module."""
    if RULES:
        return
    text = "".join(path.read_text("utf-8") for path in HOME.glob("workflow/rules/*.smk"))
    names = filter(rules.has, ["all", *STUDY.analyses, *re.findall(r"(?:rule|as) (\w+)", text)])
    RULES.update({name: getattr(rules, name) for name in names})
    if workflow.remote_exec:  # A job on a cluster reads the rules again, without the targets.
        TARGETS.update(os.environ.get("IEEG_SPEECH_TARGETS", "").splitlines())
        return
    own_names = {own.rule.name: name for name, own in RULES.items()}  # They differ in a module.
    TARGETS.update(own_names.get(name, name) for name in workflow.dag_settings.targets)
    os.environ.update(IEEG_SPEECH_TARGETS="\n".join(TARGETS))
    if rules.describe_run.output.config != f"{RESULTS}/config_used.yaml":
        sys.exit(
            "Error: the module has a `prefix`, which its own settings know nothing of.\n"
            "  Fix: remove it, and set results_dir and reports_dir in the module's config."
        )
    runs_jobs = OUTCOME.executes and not workflow.dryrun
    if runs_jobs:
        or_exit(require_room, Path(), Path(RESULTS))
    if IS_MODULE and runs_jobs:  # Snakemake calls no module's `onstart`.
        require_sound_inputs()
    audit, at_exit = or_exit(audit_results), ExitStack()
    for copy in or_exit(audit.keep_edits) if runs_jobs else []:
        logger.warning(f"{copy.name} was altered, so it counts as outdated. A copy is at {copy}")
    newest_script = max(path.stat().st_mtime_ns for path in HOME.glob("workflow/scripts/*.py"))
    at_exit.callback(last_words, audit)
    at_exit.enter_context(audit.as_dates(newest_script))
    at_exit.callback(os.chdir, Path.cwd())
    atexit.register(at_exit.close)


def audit_results():
    return Audit(RULES, Path(RESULTS))


@cache
def require_sound_inputs():
    if STUDY.dataset.planned:
        logger.warning(
            "SIMULATED DATA: bids/ is empty, so this is the demo. No person was recorded."
        )
    elif "check" not in TARGETS:
        from ieeg_speech.plan.readiness import check_study

        found = check_study(STUDY)
        if found.problems and workflow.execution_settings.keep_going:
            logger.warning(found.problem_list())
        elif found.problems:
            sys.exit(found.problem_list("Error: "))


onstart:
    require_sound_inputs()
    OUTCOME.watch_for_signals()
    # By default, glibc hands each chunk's arrays back to the system and pays to get them again.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 << 20))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(256 << 20))
    # The fork server is for jobs that run on this machine, with this Python.
    is_local = workflow.local_exec and not workflow.deployment_settings.deployment_method
    if SETTINGS.fork_server and is_local:
        warm.start()
