# End with the findings, or with the cause of a failure. On exit, as Snakemake talks until then.

from ieeg_speech.cli import ending
from ieeg_speech.store.failures import forget_failures

OUTCOME = ending.Outcome()
logger.addHandler(OUTCOME)


def last_words(before):
    """`before` is the audit of the results at the start."""
    if not OUTCOME.executes or workflow.dryrun or workflow.touch or "check" in TARGETS:
        return
    if not OUTCOME.started and (OUTCOME.errors or OUTCOME.n_jobs):
        return  # It was refused, and has said why.
    audit, jobs = audit_results() if OUTCOME.started else before, list(workflow.dag.jobs)
    outputs = {Path(str(path)) for job in jobs for path in job.output}
    summary, asked = Path(WORK, "summary.json"), workflow.dag_settings
    if OUTCOME.started and not OUTCOME.succeeded:
        several = len({source.subject for source in STUDY.dataset.sources.values()}) > 1
        name_outdated(audit, outputs)
        print(
            ending.failure(OUTCOME, several and any(Path(LOGS).rglob("*.failed"))), file=sys.stderr
        )
    elif summary in outputs and audit.is_current(summary):
        if not SETTINGS.skip_failed:
            forget_failures(Path(LOGS))
        ending.print_leftovers(audit.set_aside(), audit.apart_from(summary))
        index = Path(REPORTS, "index.html").resolve()
        ending.print_findings(summary, index, bool(STUDY.dataset.planned))
    elif OUTCOME.started or (outputs and all(map(audit.is_current, outputs))):
        if asked.until or asked.omit_from or asked.allowed_rules:
            last_line = "Only a part was run. Tables and report may be out of date."
        elif outputs & audit.outdated:
            last_line = "An input changed during the run. Run the same command again."
        elif TARGETS & set(STUDY.analyses):
            last_line = "Only `all` is sure to check the clocks, and for sound in the electrodes."
            last_line += f"\nThe tables are in {Path(RESULTS, 'tables').resolve()}"
        else:
            last_line = "Done."
        name_outdated(audit, outputs)
        logs = [(job.wildcards.get("subject"), Path(log)) for job in jobs for log in job.log]
        ending.print_notes(logs, last_line)


def name_outdated(audit, outputs):
    """What this run has left as it was, and the report would not take either."""
    index = Path(REPORTS, "index.html")
    left = audit.published(audit.outdated) + [index] * (index in audit.outdated)
    if left and TARGETS - {"all"}:
        TARGETS.clear()  # They decide which analyses the shared tables describe.
        outputs = outputs | audit_results().outdated
        left = [path for path in left if path in outputs]
    ending.print_outdated(left)
