"""Detrending, standardising and changing rate. All of it passes NaN through."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ieeg_speech.store.signal import Signal

# Where the size of a response is the result, only what is surely a spike gets clipped.
SPIKE_SD = 6.0


def moving_mean(values: np.ndarray, width: float) -> np.ndarray:
    """Centred mean of (samples,) over about `width` samples, skipping NaN."""
    half, known = int(width // 2), np.isfinite(values)

    def window_sums(terms: np.ndarray) -> np.ndarray:
        running = np.cumsum(np.pad(terms, (half + 1, half)), dtype=np.float64)
        return running[2 * half + 1 :] - running[: len(values)]

    means = window_sums(np.where(known, values, 0)) / np.maximum(window_sums(known), 1)
    return np.where(known, means, np.nan)


def detrend(values: np.ndarray, kind: str, width: float) -> np.ndarray:
    """Subtract a moving mean of `width` samples, a fitted line, or nothing from (samples,)."""
    known = np.flatnonzero(np.isfinite(values))
    if kind == "none" or len(known) < 2:
        return values
    if kind == "moving":
        return values - moving_mean(values, width)
    line = np.polynomial.Polynomial.fit(known, values[known], 1)
    return values - line(np.arange(len(values)))


def without_spikes(values: np.ndarray, width: float, limit: float) -> np.ndarray:
    """Clip (samples,) at `limit` robust standard deviations from their median per `width` samples.

    A few large spikes would otherwise set the moving mean and the standard deviation.
    """
    known = np.flatnonzero(np.isfinite(values))
    blocks = np.array_split(known, max(round(len(known) / width), 1))
    if not len(known):
        return values
    middles, medians = np.array([(np.median(b), np.median(values[b])) for b in blocks]).T
    level = np.interp(np.arange(len(values)), middles, medians).astype(values.dtype)
    reach = limit * 1.4826 * np.median(np.abs(values - level)[known])
    return np.asarray(values.clip(level - reach, level + reach)) if reach > 0 else values


@dataclass(frozen=True)
class Scaler:
    """Z-scores and clips (channels, samples), with statistics from chosen samples only."""

    mean: np.ndarray
    spread: np.ndarray
    clip_sd: float | None

    @classmethod
    def fit(cls, data: np.ndarray, samples: np.ndarray, clip_sd: float | None = None) -> Self:
        """`samples` is a boolean mask over time."""
        moments = np.zeros((len(data), 2))
        for row, channel in zip(moments, data, strict=True):
            chosen = channel[samples].astype(np.float64)
            if len(chosen):
                chosen -= (level := chosen.mean())
                row[:] = level, np.sqrt(chosen @ chosen / len(chosen))
        mean, spread = moments.astype(np.float32).T[:, :, None]
        return cls(mean, np.where(spread > 0, spread, np.float32(1)), clip_sd)

    def __call__(self, data: np.ndarray) -> np.ndarray:
        scaled = np.asarray(data - self.mean)
        scaled /= self.spread
        return scaled.clip(-self.clip_sd, self.clip_sd, out=scaled) if self.clip_sd else scaled

    def each(self, data: np.ndarray) -> Iterator[np.ndarray]:
        """The same one channel at a time, which stays in the processor's cache."""
        for channel, mean, spread in zip(data, self.mean, self.spread, strict=True):
            yield Scaler(mean, spread, self.clip_sd)(channel)


def standardise_runs(signal: Signal, clip_sd: float | None = None) -> Signal:
    """Z-score each channel within each run."""
    valid, scaled = signal.valid(), np.empty(signal.data.shape, np.float32)
    for span in signal.spans().values():
        run = signal.data[:, span]
        scaled[:, span] = Scaler.fit(run, valid[span], clip_sd)(run)
    return signal.with_data(scaled)


def smoothed_for(values: np.ndarray, rate: float, new_rate: float) -> np.ndarray:
    """A slow (samples,) signal, without what a lower rate cannot hold."""
    if rate <= 1.5 * new_rate:
        return values
    return moving_mean(moving_mean(values, rate / new_rate), rate / new_rate)


def resampled(values: np.ndarray, rate: float, new_rate: float, n_samples: int) -> np.ndarray:
    """A slow (samples,) signal at another rate, smoothed first when that rate is lower."""
    values = smoothed_for(values, rate, new_rate)
    positions = np.arange(n_samples) * (rate / new_rate)
    return np.interp(positions, np.arange(len(values)), values, right=np.nan)


def aligned(signals: list[Signal], like: Signal) -> Signal:
    """Pool one slow signal per run onto the rate and run lengths of `like`."""
    by_run = {run: signal for signal in signals for run in signal.runs}
    pieces = [
        np.stack([resampled(row, by_run[run].rate, like.rate, n) for row in by_run[run].data])
        for run, n in like.runs.items()
    ]
    return like.with_data(np.hstack(pieces).astype(np.float32), signals[0].names)
