"""A response against its baseline, or one condition against another, each with its null.

Both nulls act on one short block at a time. So drift stays what it is, and trials that come at a
fixed pace or in a fixed order do not all line up again.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg

from ieeg_speech.analyses.responses.epochs import Epochs
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats.intervals import student

_SHORTEST_BLOCK, _MOST_BLOCKS = 10.0, 60
_FURTHEST = 5.0  # seconds that a block reaches beyond its events
_NEIGHBOURS = (6, 7, 9, 12)  # trials
_FEWEST_FOR_ERRORS = 6  # sets
_FEWEST_TO_SHIFT = 72  # trials
# Each has its rows, and (shifts, rows) weights. The first shift is the true comparison.
_Sets = list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Comparison:
    """Attributes:
    sums: (blocks, times, channels), whose total over that of `weights` is the effect.
    weights: (blocks,).
    null: (draws, times, channels) effects.
    errors: (trials, times, channels) whose squares add up to the effect's variance, where the
        blocks are too few to estimate it.
    """

    sums: np.ndarray
    weights: np.ndarray
    null: np.ndarray
    errors: np.ndarray | None = None


def blocks_of(epochs: Epochs, events: pd.DataFrame) -> list[np.ndarray]:
    """The events' bins, split by run and into blocks of time."""
    seconds = max(_SHORTEST_BLOCK, epochs.valid.size / epochs.binned.rate / _MOST_BLOCKS)
    by_block = events.groupby(["recording", events["onset"] // seconds], sort=False)
    return [rows["at"].to_numpy() for _, rows in by_block]


def against_baseline(
    epochs: Epochs, events: pd.DataFrame, n_draws: int, rng: np.random.Generator
) -> Comparison:
    """The null circularly shifts each block's events against its signal, by its own amount."""
    blocks, offsets = blocks_of(epochs, events), epochs.offsets
    ends = np.cumsum([0, *epochs.binned.runs.values()])
    furthest = round(_FURTHEST * epochs.binned.rate)
    lasts, firsts = [-np.inf, *(at[-1] for at in blocks)], [*(at[0] for at in blocks), np.inf]
    null = np.zeros((n_draws, len(offsets), len(epochs.binned.names)), np.float32)
    for at, before, after in zip(blocks, lasts, firsts[1:], strict=False):
        run = np.searchsorted(ends, at[0], side="right")
        start = min(max((before + at[0]) / 2, at[0] - furthest, ends[run - 1]), at[0] + offsets[0])
        stop = max(
            min((at[-1] + after) / 2, at[-1] + furthest, ends[run]), at[-1] + offsets[-1] + 1
        )
        bins = int(start) + np.flatnonzero(epochs.valid[int(start) : int(stop)])
        train = np.bincount(np.searchsorted(bins, at), minlength=len(bins)).astype(np.float32)
        spectrum = fft.rfft(epochs.binned.data[:, bins]) * fft.rfft(train).conj()
        shifted = fft.irfft(spectrum, len(bins)).T[np.arange(len(bins) + len(offsets)) % len(bins)]
        every = sliding_window_view(shifted, len(offsets), axis=0).swapaxes(1, 2)
        null += every[rng.integers(len(bins), size=n_draws)]
    sums = np.array([epochs.cut(at).sum(axis=0) for at in blocks])
    counts = np.array([len(at) for at in blocks])
    return Comparison(epochs.from_baseline(sums), counts, epochs.from_baseline(null) / len(events))


def between(
    epochs: Epochs, events: pd.DataFrame, n_draws: int, alpha: float, rng: np.random.Generator
) -> Comparison:
    """The events that are `first` against the others, among neighbours that are detrended.

    The null circularly shifts the comparison within each such set, which keeps its runs and
    alternations. Few trials allow too few shifts, and are shuffled unless labels come in blocks.
    """
    first, at = events["first"].to_numpy(float), events["at"].to_numpy()
    runs = np.split(
        np.arange(len(at)), np.flatnonzero(np.diff(events["recording"].factorize()[0])) + 1
    )
    shuffle = len(at) < _FEWEST_TO_SHIFT and not _in_blocks(first)
    options = (_sets_of(first, runs, size) for size in _NEIGHBOURS[-1 if shuffle else 0 :])
    sets = max(options, key=lambda sets: _promise(first, sets))
    null = np.zeros((n_draws, len(epochs.offsets) * len(epochs.binned.names)), np.float32)
    sums, weights, ideal, waiting = [], [], np.zeros(n_draws), []
    for number, (rows, shifted) in enumerate(sets, start=1):
        own, drawn = epochs.cut(at[rows]), shifted[rng.integers(len(shifted), size=n_draws)]
        drawn = rng.permuted(drawn, axis=1) if shuffle else drawn
        sums.append(np.tensordot(shifted[0], own, 1))
        weights.append(shifted[0] @ shifted[0])
        ideal += drawn @ first[rows]
        waiting.append((drawn.astype(np.float32), own.reshape(len(own), -1)))
        if len(waiting) == _MOST_BLOCKS or number == len(sets):  # One product is quicker.
            null += np.hstack([w for w, _ in waiting]) @ np.vstack([e for _, e in waiting])
            waiting = []
    if np.mean(np.abs(ideal) >= sum(weights) - 1e-6) >= alpha:
        raise NotApplicable(
            "The two kinds of trial change too seldom within a run for any effect to be "
            "significant. Drift could set long blocks apart."
        )
    informative = np.array(weights) > 1e-9
    kept = np.array(sums)[informative], np.array(weights)[informative]
    null = null.reshape(n_draws, *sums[0].shape) / np.float32(sum(weights))
    are_few = informative.sum() < _FEWEST_FOR_ERRORS
    return Comparison(*kept, null, _errors_by_trial(epochs, at, sets) if are_few else None)


def _errors_by_trial(epochs: Epochs, at: np.ndarray, sets: _Sets) -> np.ndarray:
    """The heteroscedasticity-consistent (HC2) errors of the regression that the comparison is.

    That has an intercept and a slope for each set, and one effect.
    """
    compared = [(rows, shifted[0]) for rows, shifted in sets if np.abs(shifted[0]).max() > 1e-9]
    weights = np.concatenate([own for _, own in compared])
    trends = linalg.block_diag(*(np.vander(np.arange(len(rows)), 2) for rows, _ in compared))
    basis = linalg.orth(np.c_[trends, weights])
    trials = epochs.cut(at[np.concatenate([rows for rows, _ in compared])])
    residuals = trials - np.tensordot(basis @ basis.T, trials, 1)
    scale = weights / (weights @ weights) / np.sqrt((1 - (basis**2).sum(axis=1)).clip(1e-9))
    # The interval takes its degrees of freedom from the number of errors, and must lose these.
    scale *= student(max(len(weights) - basis.shape[1], 1) + 1) / student(len(weights))
    return np.asarray(scale[:, None, None] * residuals)


def _in_blocks(first: np.ndarray) -> bool:
    """Whether a label is more like the one before than chance usually makes it."""
    centred = first - first.mean()
    return bool(centred[1:] @ centred[:-1] > 1.5 * centred @ centred / np.sqrt(len(first)))


def _sets_of(first: np.ndarray, runs: list[np.ndarray], size: int) -> _Sets:
    sets = []
    for rows in (part for run in runs for part in np.array_split(run, max(len(run) // size, 1))):
        order = np.arange(len(rows))
        weights, slope = first[rows] - first[rows].mean(), order - order.mean()
        weights -= slope * (slope @ weights) / (slope @ slope or 1)
        # Shifting the weights, and not the labels, keeps the null exact where there is no trend.
        sets.append((rows, weights[order - order[:, None]]))
    return sets


def _promise(first: np.ndarray, sets: _Sets) -> float:
    """The z that a difference of one SD would reach, from the order of the labels alone.

    Large sets waste fewer trials. But labels that alternate look the same after every other shift,
    and need many small ones.
    """
    shifts = [shifted @ first[rows] for rows, shifted in sets]
    true = sum(own[0] for own in shifts)
    return float(true / np.sqrt(max(true + sum((own**2).mean() for own in shifts), 1e-9)))
