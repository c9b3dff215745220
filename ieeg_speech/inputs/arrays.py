"""The user's own features of a stimulus, such as a speech model's layer, in .npy files."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source, event_fields
from ieeg_speech.inputs.text import require_content

STIMULUS = "stimulus"
_ROWS_AT_ONCE = 4096


def find_array(source: Source, name: str, pattern: str, stimulus: str | None = None) -> Path:
    """A pattern with {stimulus} gives any of its files, unless one stimulus is named."""
    key = f"stimulus.arrays.{name}.file"
    if others := [field for field in event_fields(pattern) if field != STIMULUS]:
        fix = "use only {subject}, {session}, {task}, {run}, {stem} and {stimulus}."
        raise InputError(key, f"it holds {{{others[0]}}}, which is unknown.", fix)
    event = {STIMULUS: stimulus} if stimulus else {}
    if path := source.find(pattern, event):
        return path
    cause = f"this file is missing, so {source.stem} has no array `{name}`."
    raise InputError(source.fill(pattern, event), cause, f"put it there, or correct {key}.")


def open_array(path: Path) -> np.ndarray:
    """(rows, features), memory-mapped. A model's leading batch of one is dropped."""
    require_content(path)
    fix = "save one array of numbers, rows by features, with numpy.save."
    try:
        array = np.lib.format.open_memmap(path, mode="r")
    except (OSError, ValueError, EOFError, SyntaxError, TypeError) as error:
        raise InputError(path, f"it cannot be read as a .npy file ({error}).", fix) from error
    shape = array.shape[1:] if array.ndim == 3 and len(array) == 1 else array.shape
    if array.dtype.kind not in "biuf" or len(shape) not in (1, 2) or not array.size:
        raise InputError(path, f"it holds {array.dtype} in the shape {array.shape}.", fix)
    return np.asarray(array).reshape(shape[0], -1)


def count_incomplete(array: np.ndarray) -> int:
    """The rows that lack some columns and have others, as pitch does where unvoiced."""
    known = map(np.isfinite, np.array_split(array, len(array) // _ROWS_AT_ONCE + 1))
    return sum(int((part.any(axis=1) & ~part.all(axis=1)).sum()) for part in known)


def filled_cells(paths: Iterable[str]) -> list[str]:
    """One warning, if any of these arrays has missing values that get their column's mean."""
    counts = {Path(path): count_incomplete(open_array(Path(path))) for path in paths}
    if not (gappy := [path for path, count in counts.items() if count]):
        return []
    n_rows = sum(len(open_array(path)) for path in gappy)
    names = ", ".join(path.name for path in gappy[:3]) + ", ..." * (len(gappy) > 3)
    return [
        f"{sum(counts.values())} of the {n_rows} rows of {names} lack some columns, which get "
        "their mean there."
    ]
