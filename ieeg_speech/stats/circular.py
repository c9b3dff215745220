"""Circular shifts of many channels against one target, and how much of them block shuffles keep.

Every run is shifted within itself, so that runs with the same stimulus never line up again.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import fft

from ieeg_speech.stats.lagged import Ranks, peak_over_lags
from ieeg_speech.stats.residuals import unexplained_by

_CHANNELS_AT_ONCE = 16
_FADING_SECONDS = (3.0, 10.0, 30.0)


def joint_shifts(lengths: np.ndarray, n_shifts: int) -> np.ndarray:
    """(shifts, runs) in samples, evenly spaced from zero: each run shifts by the same share.

    What repeats from run to run in both series, as a stimulus and a drift can, then adds up in
    the null as it does in the data. Small shifts stay in: without them, a slow series would seem
    to give more evidence than it holds.
    """
    return np.asarray(np.arange(n_shifts)[:, None] * lengths // n_shifts)


def separate_shifts(lengths: np.ndarray, n_shifts: int, rng: np.random.Generator) -> np.ndarray:
    """(shifts, runs) in samples: zero, and then a random shift for each run."""
    return np.vstack([0 * lengths, rng.integers(lengths, size=(n_shifts - 1, len(lengths)))])


def without_edges(ranks: Ranks, rate: float) -> Ranks:
    """Take from the target what fades from a run's start or end, and its trend.

    A run often opens in silence while the signal is still settling. Only the unshifted data would
    have the two together, so shifts alone would take that for a response.
    """
    target = ranks.target.copy()
    for span in ranks.spans():
        seconds = np.arange(span.stop - span.start)[:, None] / rate
        fading = np.exp(-seconds / _FADING_SECONDS)
        edges = np.hstack([seconds / (seconds[-1] or 1), fading, fading[::-1]])
        target[span] = unexplained_by(edges, target[span, None])[:, 0]
    return replace(ranks, target=target)


def shifted_peaks(
    ranks: Ranks, shifts: np.ndarray, lags: np.ndarray, positive: bool = False
) -> np.ndarray:
    """(shifts, channels): the peak over lags of the correlation, for (shifts, runs) in samples."""
    spans, peaks = ranks.spans(), []
    target = [fft.rfft(ranks.target[span]).conj() for span in spans]
    for signal in _in_batches(ranks):
        sums = np.zeros((len(signal), len(shifts), len(lags)), np.float32)
        for span, spectrum, own in zip(spans, target, shifts.T, strict=True):
            cross, length = fft.rfft(signal[:, span]) * spectrum, span.stop - span.start
            cross[:, 0] = 0  # No shift moves a run's level, so it is no evidence.
            sums += fft.irfft(cross, length).take((own[:, None] + lags) % length, axis=1)
        peaks.append(peak_over_lags(sums, positive))
    return np.vstack(peaks).T / len(ranks.target)


def variance_kept(ranks: Ranks, block_lengths: list[int]) -> np.ndarray:
    """(block lengths, channels): a chance correlation's variance in blocks over that in shifts.

    That variance is the sum over all distances of the product of the two autocorrelations. Blocks
    lose the pairs of samples that a cut separates, and `joint_shifts` lose none. Both sums are
    taken over frequencies, so a block length costs no pass over the samples.
    """
    spans, kept = ranks.spans(), []
    lengths = [span.stop - span.start for span in spans]
    target = [fft.rfft(ranks.target[span]) for span in spans]
    weights = [_block_weights(*run, block_lengths) for run in zip(target, lengths, strict=True)]
    for signal in _in_batches(ranks):
        in_blocks = np.zeros((len(signal), len(block_lengths)))
        harmonics = np.zeros((len(signal), max(lengths) // 2 + 1), np.complex64)
        for span, length, of_target, weight in zip(spans, lengths, target, weights, strict=True):
            spectrum = fft.rfft(signal[:, span])
            in_blocks += np.abs(spectrum) ** 2 @ weight
            harmonics[:, : len(of_target)] += spectrum * (of_target.conj() / length)
        in_shifts = (np.abs(harmonics) ** 2 @ _mirrored(max(lengths)))[:, None]
        flat = np.ones_like(in_blocks)
        kept.append(np.divide(in_blocks, in_shifts, out=flat, where=in_shifts > 0))
    return np.vstack(kept).T


def _block_weights(target: np.ndarray, length: int, block_lengths: list[int]) -> np.ndarray:
    """(frequencies, block lengths) that turn a run's power spectrum into the variance in blocks."""
    distance = np.minimum(np.arange(length), length - np.arange(length))
    uncut = np.maximum(1 - distance / np.array(block_lengths)[:, None], 0)
    smoothed = fft.rfft(uncut * fft.irfft(np.abs(target) ** 2, length)).real
    return np.asarray(smoothed * _mirrored(length) / length**2, np.float32).T


def _mirrored(length: int) -> np.ndarray:
    """(frequencies,) how many of a full spectrum's terms each term of a real one stands for."""
    return np.where(2 * np.arange(length // 2 + 1) % length == 0, 1, 2).astype(np.float32)


def _in_batches(ranks: Ranks) -> Iterator[np.ndarray]:
    for first in range(0, len(ranks.signal), _CHANNELS_AT_ONCE):
        yield ranks.signal[first : first + _CHANNELS_AT_ONCE]
