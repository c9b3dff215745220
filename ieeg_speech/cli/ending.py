"""The last words of a run: what was found, or what went wrong and how to fix it."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path

from ieeg_speech.report.wording import counted, listed
from ieeg_speech.store.files import read_json

_MOST_FINDINGS, _MOST_SKIPPED, _MOST_WARNINGS, _MOST_FAILURES = 20, 3, 10, 5
_COLOURS = {"found": "bold blue", "confounded": "yellow", "not found": "dim", "warning": "red"}


class Outcome(logging.Handler):
    """Follows Snakemake's log records. `failed` has each failed job's rule and log, by its id."""

    def __init__(self) -> None:
        super().__init__()
        self.failed: dict[int, tuple[str, Path]] = {}
        self.errors: list[str] = []
        self.up_to_date = self.interrupted = False
        self.started = self.succeeded = False  # The workflow's hooks set these.

    def emit(self, record: logging.LogRecord) -> None:
        about, text = vars(record), record.getMessage()
        if about.get("event") in ("job_error", "group_error"):
            for job in about.get("job_error_info", [about]):
                if job["log"]:
                    self.failed[job["jobid"]] = job["rule_name"], Path(job["log"][0]).absolute()
        elif about.get("event") == "job_finished":  # It may have been tried again.
            self.failed.pop(about["job_id"], None)
        elif record.levelno >= logging.ERROR:
            self.errors.append(text)
        self.up_to_date |= text.startswith("Nothing to be done")
        self.interrupted |= text.startswith(("Terminating processes", "Will exit after finishing"))


def print_findings(summary: Path, index: Path, simulated: bool) -> None:
    found = read_json(summary)
    rows = _at_most(found["findings"], _MOST_FINDINGS) or [["", "Nothing could be tested."]]
    rows += _at_most([["skipped", text] for text in found["skipped"]], _MOST_SKIPPED)
    rows += _at_most([["warning", text] for text in found["warnings"]], _MOST_WARNINGS)
    _print(rows, f"The report{' (simulated data)' * simulated} is at {index}")


def print_notes(logs: Iterable[tuple[str | None, Path]], last_line: str) -> None:
    """For a run without a report: what its jobs skipped and warned of. A log may have a subject."""
    notes: dict[str, dict[str, None]] = {"Skipped.": {}, "Warning:": {}}
    for subject, log in logs:
        for kind, text in re.findall(r"^(Skipped\.|Warning:) (.*)", _text_of(log), re.M):
            notes[kind][f"sub-{subject}: {text}" if subject else text] = None
    rows = _at_most([["skipped", text] for text in notes["Skipped."]], _MOST_SKIPPED, "logs")
    rows += _at_most([["warning", text] for text in notes["Warning:"]], _MOST_WARNINGS, "logs")
    _print(rows, last_line)


def _print(rows: list[list[str]], last_line: str) -> None:
    from rich.console import Console  # Every job on a cluster loads this file.
    from rich.table import Table
    from rich.text import Text

    console = Console(stderr=True, highlight=False, markup=False)
    if not rows:
        console.out(last_line)
        return
    console.print()
    if console.is_terminal:
        table = Table.grid(padding=(0, 2))
        for status, text in rows:
            table.add_row(Text(status, _COLOURS.get(status, ""), no_wrap=True), Text(text))
        table.columns[0].min_width = len("confounded")
        console.print(table)
    else:
        console.out("\n".join(f"{status:12}{text}" for status, text in rows))
    console.out(f"\n{last_line}")


def failure(outcome: Outcome, can_leave_out: bool) -> str:
    """`can_leave_out`: whether the failures can be put down to certain subjects."""
    if outcome.interrupted:
        return "Stopped. Finished results are kept: run the same command again to go on."
    causes: dict[str, list[tuple[str, Path]]] = {}
    for rule, log in outcome.failed.values():
        causes.setdefault(_cause(log), []).append((rule, log))
    silent = causes.pop("", [])
    parts = [cause + _where(jobs) for cause, jobs in causes.items()]
    if len(parts) > _MOST_FAILURES:
        parts[_MOST_FAILURES:] = [f"And {counted(len(parts) - _MOST_FAILURES, 'more error')}."]
    if silent or not parts:
        parts.append(_unexplained(outcome.errors, explained=bool(parts)) + _where(silent))
    if can_leave_out:
        parts.append("For a report on the other subjects, run again with --config skip_failed=true")
    return "\n".join(["", *parts])


def _at_most(rows: list[list[str]], most: int, where: str = "report") -> list[list[str]]:
    return rows[:most] + [["", f"And {len(rows) - most} more in the {where}."]] * (len(rows) > most)


def _text_of(log: Path) -> str:
    return log.read_text("utf-8", "replace") if log.is_file() else ""


def _cause(log: Path) -> str:
    """The error with which the job ended its log; empty if it had no time for one."""
    text = _text_of(log)
    found = re.search(r"^Error: .*?(?=^Traceback|^Rule \w+ took|\Z)", text, re.M | re.DOTALL)
    if not found:
        return ""
    if "\n  Fix: " in found[0]:
        return found[0].strip()
    fix = "this was not foreseen. Please report it, with the traceback from the log."
    return f"{found[0].strip()}\n  Fix: {fix}"


def _unexplained(errors: list[str], explained: bool) -> str:
    """A job that is killed, or cannot start, leaves only Snakemake's word for it."""
    if any(re.search("SIGKILL|status (137|-9)|OUT_OF_MEMORY|TIMEOUT", text) for text in errors):
        return (
            "Error: a job was killed, as happens when memory or a cluster's time runs out.\n"
            "  Fix: run again with fewer --cores, or on a cluster with more --retries."
        )
    # Beside jobs that explained themselves, there is no telling whose error is whose.
    told = [] if explained else [text.strip() for text in errors if "Exiting because" not in text]
    cause = "\n  ".join(told[0].splitlines()[:10]) if told else "a job ended without a message."
    return f"Error: {cause}\n  Fix: run again. If it recurs, look at what Snakemake printed."


def _where(jobs: list[tuple[str, Path]]) -> str:
    if not jobs:
        return ""
    rules = listed(dict.fromkeys(rule for rule, _ in jobs))
    return f"\n  In {counted(len(jobs), 'job')} of {rules}. Log: {jobs[0][1]}"
