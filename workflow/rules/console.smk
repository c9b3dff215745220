# End with the findings, or with the cause of a failure. On exit, as Snakemake talks until then.

import atexit

from ieeg_speech.cli import ending
from ieeg_speech.store.failures import forget_failures

OUTCOME = ending.Outcome()
logger.addHandler(OUTCOME)


def last_words(results, work, reports):
    finished = OUTCOME.succeeded or (OUTCOME.up_to_date and not workflow.dryrun)
    if OUTCOME.started and not finished and "check" not in targets():
        several = len({source.subject for source in STUDY.dataset.sources.values()}) > 1
        can_leave_out = several and any((results / "logs").rglob("*.failed"))
        print(ending.failure(OUTCOME, can_leave_out), file=sys.stderr)
    elif finished and (not targets() or "all" in targets()) and (work / "summary.json").exists():
        simulated = bool(STUDY.dataset.planned)
        ending.print_findings(work / "summary.json", reports / "index.html", simulated)
    elif finished and targets() & set(STUDY.analyses):
        print(f"The tables are in {results / 'tables'}", file=sys.stderr)


atexit.register(last_words, *(Path(folder).resolve() for folder in (RESULTS, WORK, REPORTS)))


onsuccess:
    OUTCOME.succeeded = True
    if targets() <= {"all"} and not SETTINGS.skip_failed:
        forget_failures(Path(LOGS))
