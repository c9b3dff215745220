"""Pauses: where the stored samples lie in true time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_LONGEST = 3600.0  # seconds; a longer pause would fill the memory with nothing
_ROUNDING = 0.002  # seconds


class Pause(NamedTuple):
    """`at` counts stored seconds. `length` is NaN where the file does not give it."""

    at: float
    length: float

    @property
    def added(self) -> float:
        """The seconds that it takes on the recording's clock. With 0, that clock breaks here."""
        return self.length if 0 < self.length <= _LONGEST else 0.0

    @property
    def skipped(self) -> float:
        """The seconds that the file's own clock counts for it, and the recording's does not."""
        return self.length if self.length > _LONGEST else 0.0


def without_long_pauses(times: ArrayLike, pauses: list[Pause]) -> np.ndarray:
    """Times by the file's own clock, on the recording's. One within such a pause is at its join."""
    moved = np.asarray(times, dtype=float)
    for pause in (pause for pause in pauses if pause.skipped):
        moved = moved - np.clip(moved - true_time(pause.at, pauses), 0, pause.skipped)
    return moved


def true_time(stored: ArrayLike, pauses: list[Pause]) -> np.ndarray:
    added = np.cumsum([0, *(pause.added for pause in pauses)])
    passed = np.searchsorted([pause.at - 1e-9 for pause in pauses], stored)
    return np.asarray(stored + added[passed])


def read_in_true_time(
    read: Callable[[int, int], np.ndarray],
    n_channels: int,
    rate: float,
    pauses: list[Pause],
    start: int,
    stop: int,
) -> np.ndarray:
    """(channels, stop - start) from a reader of stored samples, with NaN in the pauses."""
    if not pauses:
        return read(start, stop)
    data = np.full((n_channels, stop - start), np.nan)
    edges = [0, *(round(pause.at * rate) for pause in pauses), stop]
    shifts = np.round(np.cumsum([0, *(pause.added for pause in pauses)]) * rate).astype(int)
    for first, last, shift in zip(edges[:-1], edges[1:], shifts, strict=True):
        first, last = max(first, start - shift), min(last, stop - shift)
        if first < last:
            data[:, first + shift - start : last + shift - start] = read(first, last)
    return data


def find_pauses(stored: np.ndarray, stamps: np.ndarray, rate: float) -> list[Pause]:
    """From the (blocks,) stored seconds at which blocks or samples begin, and their timestamps.

    Jitter comes and goes. After a pause, every stamp is later than those before it would have it.
    """
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    late, least = stamps - stored, max(_ROUNDING, 1.5 / rate)
    steps = np.flatnonzero(np.abs(np.diff(late)) > least) + 1
    if not len(steps):
        return []
    width = min(max(int(np.searchsorted(stored, stored[0] + 1)), 8), len(late) // 4 + 1)
    # Pauses only ever add time, so what the stamps fall back by is jitter alone.
    jitter = np.median(maximum_filter1d(late, width, origin=(width - 1) // 2) - late)
    (low_before, high_before), (low_after, high_after) = (
        [
            extreme(late, width, mode="nearest", origin=origin)[at]
            for extreme in (minimum_filter1d, maximum_filter1d)
        ]
        for origin, at in (((width - 1) // 2, steps - 1), (-(width // 2), steps))
    )
    lasting = np.maximum(low_after - high_before, low_before - high_after)
    steps = steps[lasting > max(least, 3 * jitter)]
    pieces = np.split(late, steps)
    return [
        Pause(float(stored[step]), float(np.median(after[:width]) - np.median(before[-width:])))
        for step, before, after in zip(steps, pieces[:-1], pieces[1:], strict=True)
    ]
