"""Run a filter over a long recording in overlapping chunks, so that memory stays flat."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

import numpy as np
import pandas as pd

from ieeg_speech.progress import progress

_CHUNK_SECONDS = 16.0


class Voltage(Protocol):
    """What the filters need of a recording. `path` is for error messages."""

    path: Path
    name: str
    rate: float
    n_samples: int
    line_frequency: float | None
    channels: pd.DataFrame

    @property
    def n_contacts(self) -> int: ...

    def places(self) -> dict[str, list[float]]: ...

    def read(self, names: Sequence[str], start: int, stop: int) -> np.ndarray:
        """(channels, samples) in volts, NaN where there is no data."""


def in_chunks(
    read: Callable[[int, int], np.ndarray],
    n_samples: int,
    rate: float,
    out_rate: float,
    compute: Callable[[np.ndarray, np.ndarray], np.ndarray],
    guard: float = 0.5,
    made_from: np.ndarray | None = None,
    ringing: float = 2.0,
) -> np.ndarray:
    """Apply `compute` chunk by chunk.

    Args:
        read: (start, stop) -> (channels, samples) at `rate`, NaN where there is no data.
        compute: (chunk without NaN, times in seconds from its start) -> (outputs, len(times)).
        guard: Frames within this many seconds of a NaN in any channel come out as NaN.
        made_from: (outputs, channels) True. With it, a gap in up to half of the channels costs
            only the outputs that are made from those.
        ringing: Seconds that are dropped at each end of a chunk. The default outlasts the notch.

    Returns:
        (outputs, frames) float32. Frame k lies at k / out_rate seconds.
    """
    size = 1 << int(np.ceil(np.log2(_CHUNK_SECONDS * rate)))  # a power of two, for the FFT
    margin = int(ringing * rate)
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
        missing = ~np.isfinite(chunk)
        values = compute(_bridged(chunk, missing), times)
        if result is None:
            result = np.empty((len(values), n_frames), np.float32)
        result[:, first : first + step] = values
        if missing.any():
            most = 0 if made_from is None else len(chunk) / 2
            result[:, frames[_near(missing.sum(axis=0) > most, times * rate, guard * rate)]] = (
                np.nan
            )
            for channel in np.flatnonzero(missing.any(axis=1) & (most > 0)):
                assert made_from is not None
                near = frames[_near(missing[channel], times * rate, guard * rate)]
                result[np.ix_(made_from[:, channel], near)] = np.nan
    assert result is not None
    return result


def _bridged(chunk: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Draw straight lines over gaps, because a step would ring in every band."""
    bridged, everywhere = chunk.copy() if missing.any() else chunk, np.arange(chunk.shape[1])
    for row in np.flatnonzero(missing.any(axis=1)):
        known = np.flatnonzero(~missing[row])
        bridged[row] = np.interp(everywhere, known, chunk[row, known]) if len(known) else 0
    return bridged


def _near(missing: np.ndarray, positions: np.ndarray, reach: float) -> np.ndarray:
    gaps = np.flatnonzero(missing)
    return np.searchsorted(gaps, positions - reach) < np.searchsorted(gaps, positions + reach + 1)
