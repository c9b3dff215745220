"""The two ways in which data can stop an analysis."""

from os import PathLike


class InputError(ValueError):
    """A file or setting that the user must fix. Shown without a traceback."""

    def __init__(self, where: str | PathLike[str], cause: str, fix: str) -> None:
        super().__init__(where, cause, fix)

    def __str__(self) -> str:
        where, cause, fix = self.args
        return f"{where}: {cause}\n  Fix: {fix}"


class NotApplicable(Exception):
    """Sound data that cannot answer the question. The analysis is skipped, with this reason."""
