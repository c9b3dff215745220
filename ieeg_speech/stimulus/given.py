"""Spaces that a job of their own makes: a vector per word, or a signal along the runs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.arrays import load_arrays, save_arrays
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal

Given = WordValues | Signal
_ROWS_AT_ONCE = 8192


def save_given(path: PathLike, space: Given) -> None:
    if isinstance(space, WordValues):
        space.save(path)
    else:
        description = {"rate": space.rate, "names": space.names, "runs": space.runs}
        save_arrays(path, {"data": space.data}, description)


def load_given(path: PathLike) -> Given:
    arrays, description = load_arrays(Path(path))
    return Signal(arrays["data"], **description) if "data" in arrays else WordValues.load(path)


def fewer_dimensions(arrays: Sequence[np.ndarray], most: int) -> list[np.ndarray]:
    """(rows, features) arrays as their shared principal components, if they are wider than `most`.

    They are read piece by piece, since an hour of a speech model's layer may not fit in memory. A
    row that is not finite throughout becomes NaN.
    """
    pieces = [np.array_split(array, -(-len(array) // _ROWS_AT_ONCE)) for array in arrays]

    def whole_rows(piece: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(piece).all(axis=1)[:, None], piece, np.nan).astype(float)

    if (width := arrays[0].shape[1]) <= most:
        return [whole_rows(array).astype(np.float32) for array in arrays]
    products = np.zeros((width + 1, width + 1))
    for piece in (piece for own in pieces for piece in own):
        rows = piece[np.isfinite(piece).all(axis=1)]
        rows = np.column_stack([np.ones(len(rows)), rows])
        products += rows.T @ rows
    mean = products[0, 1:] / products[0, 0]
    variances, axes = np.linalg.eigh(products[1:, 1:] - np.outer(products[0, 1:], mean))
    axes = axes[:, variances >= 1e-9 * variances[-1]][:, ::-1][:, :most]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
    return [np.vstack([whole_rows(p) @ axes for p in own], dtype=np.float32) for own in pieces]
