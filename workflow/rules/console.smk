# End with the findings, or with the cause of a failure. On exit, as Snakemake talks until then.

import atexit

from ieeg_speech.cli import ending
from ieeg_speech.store.failures import forget_failures

OUTCOME = ending.Outcome()
logger.addHandler(OUTCOME)


def last_words(here):
    finished = OUTCOME.succeeded or (OUTCOME.up_to_date and not workflow.dryrun)
    if finished and targets() != {"check"} and not workflow.touch:
        what_was_found(here)
    elif OUTCOME.started and not finished and "check" not in targets():
        several = len({source.subject for source in STUDY.dataset.sources.values()}) > 1
        can_leave_out = several and any((here / LOGS).rglob("*.failed"))
        print(ending.failure(OUTCOME, can_leave_out), file=sys.stderr)


def what_was_found(here):
    """Only the jobs of this run's graph are known to be current, whether or not they had to run."""
    jobs, summary, asked = list(workflow.dag.jobs), f"{WORK}/summary.json", workflow.dag_settings
    has_report = any(summary in job.output for job in jobs) and (here / summary).exists()
    if has_report and not asked.allowed_rules:
        index = (here / REPORTS).resolve() / "index.html"
        ending.print_findings(here / summary, index, bool(STUDY.dataset.planned))
        return
    logs = [(job.wildcards.get("subject"), here / log) for job in jobs for log in job.log]
    if asked.until or asked.omit_from or asked.allowed_rules:
        ending.print_notes(logs, "Only a part was run. Tables and report may be out of date.")
    elif targets() & set(STUDY.analyses):
        unchecked = "Only `all` is sure to check the clocks, and for sound in the electrodes."
        tables = (here / RESULTS).resolve() / "tables"
        ending.print_notes(logs, f"{unchecked}\nThe tables are in {tables}")
    else:
        ending.print_notes(logs, "Done.")


atexit.register(last_words, Path.cwd())


onsuccess:
    OUTCOME.succeeded = True
    if targets() <= {"all"} and not SETTINGS.skip_failed:
        forget_failures(Path(LOGS))
