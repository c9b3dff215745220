"""One progress display, in place of all that Snakemake and its jobs print."""

import logging
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from ieeg_speech.report.wording import listed

_MOST_ROWS = 8


class Display(logging.Handler):
    """A live bar with the running jobs on a terminal; elsewhere, a line for each tenth."""

    def __init__(self, console: Console, on_start: Callable[[], object]) -> None:
        super().__init__()
        self.console, self.started, self._on_start = console, False, on_start
        self.errors: list[str] = []
        self.live = Live(self, console=console, transient=True, redirect_stderr=False)
        self._done, self._total, self._tenths, self._since = 0, 1, -1, time.monotonic()
        self._running: dict[int, tuple[str, list[str], float]] = {}
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        about = vars(record)
        match about.get("event"):
            case "run_info":
                self._total = about["stats"]["total"]
            case "job_started" if not self.started:
                self.started = True
                self._on_start()
                if self.console.is_interactive:
                    self.live.start()
            case "job_info":
                name = " ".join([about["rule_name"], *dict(about["wildcards"]).values()])
                self._running[about["jobid"]] = name, about["log"], time.monotonic()
                self._mark_tenth()
            case "job_finished":
                self._running.pop(about["job_id"], None)
            case "job_error" | "group_error":
                for job in about.get("job_error_info", [about]):
                    if failed := self._running.pop(job["jobid"], None):
                        self._say(f"Failed: {failed[0]}")
            case "progress":
                self._done, self._total = about["done"], about["total"]
            case "error":
                self.errors.append(record.getMessage().strip())
            case None if record.levelno == logging.WARNING:
                self._say(record.getMessage())

    def __rich__(self) -> Group:
        bar = Table.grid(padding=(0, 2))
        bar.add_row(ProgressBar(self._total, self._done, width=30), self._count())
        running = list(self._running.values())
        rows = [f"  {_since(start)}  {name}  {_step(logs)}" for name, logs, start in running]
        if len(rows) > _MOST_ROWS:
            rows[_MOST_ROWS:] = [f"  and {len(rows) - _MOST_ROWS} more"]
        return Group(bar, *(Text(row, "dim", no_wrap=True, overflow="ellipsis") for row in rows))

    def _count(self) -> str:
        return f"{self._done} of {self._total} jobs done, {_since(self._since)}"

    def _mark_tenth(self) -> None:
        tenths = 10 * self._done // self._total
        if self.started and not self.console.is_interactive and tenths > self._tenths:
            self._tenths = tenths
            names = listed((name for name, _, _ in self._running.values()), 3)
            self.console.out(f"{self._count()}. Running: {names}")

    def _say(self, text: str) -> None:
        if text not in self._said and len(self._said) < _MOST_ROWS:
            self._said.add(text)
            self.console.out(text, style="yellow")


@contextmanager
def progress_display(log: Path) -> Iterator[None]:
    """Send this process's and its children's stderr to `log`, and show the progress instead.

    Where no job starts (a dry run, a locked folder), Snakemake's own words are the answer, and
    `log` stays that of the last run, which may still be going on.
    """
    pending = log.with_suffix(f".{os.getpid()}.log")
    with os.fdopen(os.dup(2), "w", errors="replace") as screen, pending.open("wb") as file:
        display = Display(Console(file=screen, highlight=False), lambda: pending.replace(log))
        logging.getLogger("snakemake").addHandler(display)
        os.dup2(file.fileno(), 2)
        try:
            yield
        finally:
            with suppress(OSError):  # The disk may be full.
                sys.stderr.flush()
            os.dup2(screen.fileno(), 2)
            display.live.stop()
            if display.started:
                display.console.out(f"Snakemake's own account is in {log}", style="dim")
            else:
                said = pending.read_text("utf-8", "replace")
                pending.unlink()
                # Snakemake meets a flag like `--cores eight` before it is ready to print.
                screen.writelines([said, *(f"{e}\n" for e in display.errors if e not in said)])


def _since(start: float) -> timedelta:
    return timedelta(seconds=int(time.monotonic() - start))


def _step(logs: list[str]) -> str:
    """How far a long job says that it is, such as "3 of 10 folds"."""
    try:
        steps = re.findall(r"^\d+ of \d+ .*", Path(logs[0]).read_text("utf-8", "replace"), re.M)
    except (OSError, IndexError):
        return ""
    return steps[-1] if steps else ""
