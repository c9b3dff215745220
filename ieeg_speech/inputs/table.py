"""TSV and CSV tables as people and spreadsheets save them."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text

MISSING = ("", "n/a")
_MOST_LINES = 300_000
_HEADER_WITHIN = 20  # lines; a title may stand above the header
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)


def column_key(name: str) -> str:
    """Header names compare without case, and with spaces or hyphens for underscores."""
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def read_rows(path: Path, any_of: Sequence[str], fix: str = "add that column.") -> pd.DataFrame:
    """Read a table whose header holds one of the names in `any_of`.

    Every cell stays text, so "nan" is a word and "01" a label. The index is the line number.
    """
    lines = read_text(path).split("\n")
    if len(lines) > _MOST_LINES:
        cause = f"its {len(lines)} lines are over the limit of {_MOST_LINES} for a table."
        raise InputError(path, cause, "check that the config names the right file.")
    header_line, delimiter, header = _find_header(lines, any_of, path, fix)
    named = [name for name in header if name]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(path, f"two columns are named `{twice[0]}`.", "rename one of them.")
    rows = {}
    for number, line in enumerate(lines[header_line:], start=header_line + 1):
        cells = _split(line, delimiter)
        if any(cells[len(header) :]):
            raise InputError(
                path,
                f"line {number} has more cells than the header: {line[:80]!r}.",
                "quote cells that hold the separator, or save the table with tabs.",
            )
        if any(cells) and [column_key(cell) for cell in cells] != header:
            rows[number] = (cells + [""] * len(header))[: len(header)]
    return pd.DataFrame(list(rows.values()), list(rows), header, dtype=str)[named]


def _find_header(
    lines: list[str], any_of: Sequence[str], path: Path, fix: str
) -> tuple[int, str, list[str]]:
    wanted = {column_key(name) for name in any_of}
    for number, line in enumerate(lines[:_HEADER_WITHIN], start=1):
        delimiter = max("\t;,|", key=line.count)
        header = [column_key(cell) for cell in _split(line, delimiter)]
        if wanted & set(header):
            return number, delimiter, header
    raise InputError(
        path, f"no column is named {' or '.join(any_of)}. It starts {lines[0][:80]!r}.", fix
    )


def _split(line: str, delimiter: str) -> list[str]:
    # Line by line and strictly, so that a word with a lone quotation mark swallows nothing.
    try:
        cells = next(csv.reader([line], delimiter=delimiter, strict=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def numbers(rows: pd.DataFrame, column: str, path: Path) -> np.ndarray:
    """A column as floats, NaN where it is empty or `n/a`. Decimal commas are understood."""
    values = np.full(len(rows), np.nan)
    cells = rows[column].str.replace("\u2212", "-")
    mixed = cells.str.contains(".", regex=False).any()
    for row, (line, cell) in enumerate(cells.items()):
        if cell.lower() in (*MISSING, "nan", "na"):
            continue
        if not _NUMBER.fullmatch(cell) or (mixed and "," in cell):
            raise InputError(
                path,
                f"line {line}: `{column}` is {cell!r}, which is not clearly a number.",
                "write plain numbers, with one kind of decimal mark and no units or separators.",
            )
        values[row] = float(cell.replace(",", "."))
    return values
