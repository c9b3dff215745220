"""From rows with times to tracks along a signal's pooled runs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ieeg_speech.store.signal import Signal

Features = Iterator[tuple[str, np.ndarray]]  # each name and (samples,) track, made when asked for


def pulses(
    rows: pd.DataFrame, like: Signal, heights: np.ndarray | float = 1.0, edge: str = "onset"
) -> np.ndarray:
    """(samples,) each height at its time, shared between the two nearest samples."""
    spans, n_samples = like.spans(), like.data.shape[1]
    numbers, runs = pd.factorize(rows["recording"])
    first = np.array([spans[run].start for run in runs])[numbers]
    last = np.array([like.runs[run] for run in runs])[numbers] - 1
    position = first + np.clip(rows[edge].to_numpy(float) * like.rate, 0, last)
    before, late = position.astype(int), position % 1
    track = np.bincount(before, heights * (1 - late), n_samples + 1)
    return (track + np.bincount(before + 1, heights * late, n_samples + 1))[:n_samples]


def pulses_of(rows: pd.DataFrame, names: list[str], values: np.ndarray, like: Signal) -> Features:
    """Of (rows, features) values: centred, so that they do not also stand for the onsets."""
    for name, column in zip(names, values.T, strict=True):
        yield name, pulses(rows, like, column - column.mean())


def during(rows: pd.DataFrame, like: Signal) -> np.ndarray:
    """(samples,) one from each onset to its offset."""
    return np.cumsum(pulses(rows, like) - pulses(rows, like, edge="offset"))
