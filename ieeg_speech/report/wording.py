"""Findings, and the small phrases that they are made of."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Status = Literal["found", "confounded", "not found", "warning", "skipped", "info"]
_TITLES = {
    "index": "Overview",
    "summary": "All subjects",
    "combined": "Combined",
    "meaning": "Word meaning",
}


@dataclass(frozen=True)
class Finding:
    """One plain answer to one plain question. A warning is something to act on.

    The page fills in `section`, its title, and `doubted`, for a subject whose data is in doubt.
    """

    question: str
    status: Status
    text: str
    section: str = ""
    doubted: bool = False

    def line(self) -> str:
        return f"{self.question}{'' if self.question.endswith('?') else '.'} {self.text}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[object], most: int = 6) -> str:
    """ "A, B and C", or the first few and how many more."""
    items = [str(name) for name in names]
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def p_value(p: float) -> str:
    return f"p = {p:.2g}" if p >= 1e-4 else "p < 0.0001"


def page_name(subject: str) -> str:
    return subject if subject in _TITLES else f"sub-{subject}"


def page_title(name: str) -> str:
    return _TITLES.get(name) or name.replace("sub-", "Subject ", 1)
