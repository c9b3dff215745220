"""Lagged Spearman correlation of many channels with one target, cut into blocks.

Everything here is a sum over blocks, so shuffling blocks or leaving one out needs no new pass over
the samples.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

_WORKING_BYTES = 64e6


@dataclass(frozen=True)
class Ranks:
    """Standardised ranks of the samples that are known, with the gaps closed.

    Attributes:
        signal: (channels, known samples).
        target: (known samples,).
        valid: (samples,), True for those that are known.
        runs: Each run among all samples.
    """

    signal: np.ndarray
    target: np.ndarray
    valid: np.ndarray
    runs: list[slice]

    def spans(self) -> list[slice]:
        """Each run among the known samples, if it has any."""
        ends = np.cumsum([0, *(self.valid[run].sum() for run in self.runs)]).tolist()
        return [slice(first, stop) for first, stop in pairwise(ends) if stop > first]


@dataclass(frozen=True)
class Blocks:
    """Standardised ranks, zero wherever a sample is missing or lies outside its run.

    Attributes:
        signal: (channels, blocks, length).
        present: (blocks, length), 1 where the signal has a sample.
        target: (blocks, length, lags), a view: the target `lag` samples before the signal.
        target_present: The same for where the target has a sample.
    """

    signal: np.ndarray
    present: np.ndarray
    target: np.ndarray
    target_present: np.ndarray


def standard_ranks(values: np.ndarray) -> np.ndarray:
    """Ranks with ties averaged, scaled to zero mean and unit variance (zero if all are tied)."""
    order = np.argsort(values)  # Ties share a rank, so the quicker unstable sort will do.
    ordered = values[order]
    starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1], True])
    centred = np.repeat((starts[:-1] + starts[1:] - len(values)) / 2, np.diff(starts))
    ranks = np.empty(len(values), np.float32)
    ranks[order] = centred / (np.sqrt(np.mean(centred**2)) or 1)
    return ranks


def ranked(signal: np.ndarray, target: np.ndarray, runs: list[slice]) -> Ranks:
    """Rank (channels, samples) and (samples,) over all runs, where all of them are known."""
    valid = np.isfinite(target) & np.isfinite(signal).all(axis=0)
    ranks = np.empty((len(signal), valid.sum()), np.float32)
    for row, channel in zip(ranks, signal, strict=True):
        row[:] = standard_ranks(channel[valid])
    return Ranks(ranks, standard_ranks(target[valid]), valid, runs)


def cut_into_blocks(ranks: Ranks, length: int, lags: np.ndarray) -> Blocks:
    """Cut each run into blocks of `length` samples. Its last one is filled with zeros.

    `lags` are evenly spaced samples, symmetric about zero.
    """
    valid = ranks.valid
    reach, step = int(lags[-1]), int(lags[1] - lags[0]) if len(lags) > 1 else 1
    # Each block's sample numbers with a margin for the lags; -1 stands for no sample.
    rows = []
    for run in ranks.runs:
        inside = np.flatnonzero(valid[run]) + run.start
        for start in range(inside[0], inside[-1] + 1, length) if len(inside) else ():
            at = np.arange(start - reach, start + length + reach)
            usable = (at >= run.start) & (at < run.stop) & valid.take(at, mode="clip")
            if usable[reach : reach + length].any():
                rows.append(np.where(usable, at, -1))
    samples = np.array(rows)
    among_valid = np.where(samples >= 0, np.cumsum(valid)[samples] - 1, -1)
    core = np.ascontiguousarray(among_valid[:, reach : reach + length])

    def placed(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
        return np.append(values, np.float32(0))[positions]

    def lagged(wide: np.ndarray) -> np.ndarray:
        return sliding_window_view(wide, 2 * reach + 1, axis=1)[:, :, ::-step]

    blocked = np.empty((len(ranks.signal), *core.shape), np.float32)
    for row, channel in zip(blocked, ranks.signal, strict=True):
        row[:] = placed(channel, core)
    return Blocks(
        blocked,
        (core >= 0).astype(np.float32),
        lagged(placed(ranks.target, among_valid)),
        lagged((samples >= 0).astype(np.float32)),
    )


def block_moments(blocks: Blocks) -> np.ndarray:
    """(6, blocks, channels, lags): n, and the sums of x, y, xx, yy and xy over paired samples."""
    n_channels, n_blocks, _ = blocks.signal.shape
    moments = np.empty((6, n_blocks, n_channels, blocks.target.shape[2]))
    for block in range(n_blocks):
        x, has_x = blocks.signal[:, block], blocks.present[block]
        y, has_y = blocks.target[block].copy(), blocks.target_present[block].copy()
        terms = (has_x @ has_y, x @ has_y, has_x @ y, x**2 @ has_y, has_x @ y**2, x @ y)
        for moment, term in zip(moments, terms, strict=True):
            moment[block] = term
    return moments


def correlation(moments: np.ndarray) -> np.ndarray:
    """Pearson's r from (6, ...) summed moments; 0 where one side is constant."""
    n, x, y, xx, yy, xy = moments
    spread = np.sqrt(np.maximum((n * xx - x**2) * (n * yy - y**2), 0))
    return np.divide(n * xy - x * y, spread, out=np.zeros_like(spread), where=spread > 0)


def shuffled_peaks(blocks: Blocks, orders: np.ndarray, positive: bool = False) -> np.ndarray:
    """(orders, channels): the peak over lags of each pairing's sum of products.

    Row s of `orders` pairs signal block orders[s, j] with target block j. A sum is divided by the
    root of its number of pairs, because pairing a short block with a full one loses some.
    """
    n_blocks = orders.shape[1]
    route = _from_all_products if n_blocks <= len(orders) else _shuffle_by_shuffle
    peaks = route(blocks, orders, positive)
    overlaps = blocks.present @ blocks.present.T
    pairs = overlaps[orders, np.arange(n_blocks)].sum(axis=1)
    return peaks / np.sqrt(np.maximum(pairs, 1))[:, None]


def peak_over_lags(sums: np.ndarray, positive: bool) -> np.ndarray:
    """(...) from (..., lags): the largest value, or unless `positive` the largest size."""
    return (sums if positive else np.abs(sums)).max(axis=-1)


def _from_all_products(blocks: Blocks, orders: np.ndarray, positive: bool) -> np.ndarray:
    """Multiply every signal block with every target block once; a shuffle is then only a sum."""
    n_channels, n_blocks, length = blocks.signal.shape
    n_lags = blocks.target.shape[2]
    target = np.ascontiguousarray(blocks.target.transpose(1, 0, 2)).reshape(length, -1)
    chosen = (orders * n_blocks + np.arange(n_blocks)).ravel()
    picks = sparse.csr_array(
        (np.ones(len(chosen), np.float32), chosen, np.arange(0, len(chosen) + 1, n_blocks)),
        shape=(len(orders), n_blocks**2),
    )
    peaks = np.empty((len(orders), n_channels), np.float32)
    at_once = max(int(_WORKING_BYTES / (4 * n_blocks**2 * n_lags)), 1)
    for first in range(0, n_channels, at_once):
        products = blocks.signal[first : first + at_once].reshape(-1, length) @ target
        for channel, table in enumerate(products.reshape(-1, n_blocks**2, n_lags), start=first):
            peaks[:, channel] = peak_over_lags(picks @ table, positive)
    return peaks


def _shuffle_by_shuffle(blocks: Blocks, orders: np.ndarray, positive: bool) -> np.ndarray:
    """Cheaper when blocks outnumber shuffles: compute only the products that are used."""
    n_channels, n_blocks, _ = blocks.signal.shape
    sums = np.zeros((len(orders), n_channels, blocks.target.shape[2]), np.float32)
    for block in range(n_blocks):
        target = blocks.target[block].copy()
        for total, partner in zip(sums, orders[:, block], strict=True):
            total += blocks.signal[:, partner] @ target
    return peak_over_lags(sums, positive)
