"""Run a filter over a long recording in overlapping chunks, so that memory stays flat."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd

from ieeg_speech.progress import progress

_CHUNK_SECONDS = 16.0
_MARGIN_SECONDS = 2.0  # longer than any of our filters rings


class Voltage(Protocol):
    """What the filters need of a recording. `path` is for error messages."""

    path: Path
    name: str
    rate: float
    n_samples: int
    line_frequency: float | None
    channels: pd.DataFrame

    def read(self, names: Sequence[str], start: int, stop: int) -> np.ndarray:
        """(channels, samples) in volts, NaN where there is no data."""


def in_chunks(
    read: Callable[[int, int], np.ndarray],
    n_samples: int,
    rate: float,
    out_rate: float,
    compute: Callable[[np.ndarray, np.ndarray], np.ndarray],
    guard: float = 0.5,
) -> np.ndarray:
    """Apply `compute` chunk by chunk.

    Args:
        read: (start, stop) -> (channels, samples) at `rate`, NaN where there is no data.
        compute: (chunk without NaN, times in seconds from its start) -> (outputs, len(times)).
        guard: Frames within this many seconds of a NaN in any channel come out as NaN.

    Returns:
        (outputs, frames) float32. Frame k lies at k / out_rate seconds.
    """
    size = 1 << int(np.ceil(np.log2(_CHUNK_SECONDS * rate)))  # a power of two, for the FFT
    margin = int(_MARGIN_SECONDS * rate)
    n_frames = int((n_samples - 1) / rate * out_rate + 1e-6) + 1
    step = max(int((size - 2 * margin) / rate * out_rate), 1)
    result = None
    for first in progress(range(0, n_frames, step), "chunks"):
        frames = np.arange(first, min(first + step, n_frames))
        start = int(first / out_rate * rate) - margin
        inside = read(max(start, 0), min(start + size, n_samples))
        edges = (max(-start, 0), max(start + size - n_samples, 0))
        chunk = np.pad(inside, ((0, 0), edges), mode="reflect") if any(edges) else inside
        times = frames / out_rate - start / rate
        missing = ~np.isfinite(chunk).all(axis=0)
        values = compute(_bridged(chunk, missing), times)
        if result is None:
            result = np.empty((len(values), n_frames), np.float32)
        result[:, first : first + step] = values
        result[:, frames[_near(missing, times * rate, guard * rate)]] = np.nan
    assert result is not None
    return result


def _bridged(chunk: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Draw straight lines over gaps, because a step would ring in every band."""
    if not missing.any():
        return chunk
    if missing.all():
        return np.zeros_like(chunk)
    known, everywhere = np.flatnonzero(~missing), np.arange(len(missing))
    return np.stack([np.interp(everywhere, known, channel[known]) for channel in chunk])


def _near(missing: np.ndarray, positions: np.ndarray, reach: float) -> np.ndarray:
    gaps = np.flatnonzero(missing)
    return np.searchsorted(gaps, positions - reach) < np.searchsorted(gaps, positions + reach + 1)
