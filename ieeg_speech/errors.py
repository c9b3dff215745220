"""The two ways in which data can stop an analysis."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike
from pathlib import Path


class InputError(ValueError):
    """A file or setting that the user must fix. Shown without a traceback."""

    def __init__(self, where: str | PathLike[str], cause: str, fix: str) -> None:
        super().__init__(where, cause, fix)

    def __str__(self) -> str:
        where, cause, fix = self.args
        return f"{where}: {cause}\n  Fix: {fix}"

    def in_short(self) -> str:
        """For a report, which must not show where patient data is kept."""
        return f"{Path(self.args[0]).name}: {self.args[1]}"


class NotApplicable(Exception):
    """Sound data that cannot answer the question. The analysis is skipped, with this reason."""


def nearest(name: str, known: Iterable[str], count: int = 3) -> str:
    """For a message about a name that matches nothing."""
    return ", ".join(get_close_matches(name, list(known), count, cutoff=0)) or "none"
