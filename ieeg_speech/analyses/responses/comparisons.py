"""A response against its baseline, or one condition against another, each with its null.

Both nulls act on one short stretch at a time. So drift stays what it is, and trials that come at a
fixed pace or in a fixed order do not all line up again.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ieeg_speech.analyses.responses.epochs import Epochs
from ieeg_speech.errors import NotApplicable

_SHORTEST_STRETCH, _MOST_STRETCHES = 10.0, 60
_FURTHEST = 5.0  # seconds that a stretch reaches beyond its events
_NEIGHBOURS = (6, 7, 9, 12)  # trials
_FEWEST_TO_TURN = 72  # trials
# Each has its rows, and (turns, rows) weights. The first turn is the true comparison.
_Sets = list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Comparison:
    """Attributes:
    sums: (stretches, times, channels), whose total over that of `weights` is the effect.
    weights: (stretches,).
    null: (draws, times, channels) effects.
    """

    sums: np.ndarray
    weights: np.ndarray
    null: np.ndarray


def stretches_of(epochs: Epochs, events: pd.DataFrame) -> list[np.ndarray]:
    """The events' bins, split by run and into stretches of time."""
    seconds = max(_SHORTEST_STRETCH, epochs.valid.size / epochs.binned.rate / _MOST_STRETCHES)
    by_stretch = events.groupby(["recording", events["onset"] // seconds], sort=False)
    return [rows["at"].to_numpy() for _, rows in by_stretch]


def against_baseline(
    epochs: Epochs, events: pd.DataFrame, n_draws: int, rng: np.random.Generator
) -> Comparison:
    """The null turns each stretch's events against its signal, by an amount of its own."""
    stretches, offsets = stretches_of(epochs, events), epochs.offsets
    ends = np.cumsum([0, *epochs.binned.runs.values()])
    furthest = round(_FURTHEST * epochs.binned.rate)
    lasts, firsts = [-np.inf, *(at[-1] for at in stretches)], [*(at[0] for at in stretches), np.inf]
    null = np.zeros((n_draws, len(offsets), len(epochs.binned.names)), np.float32)
    for at, before, after in zip(stretches, lasts, firsts[1:], strict=False):
        run = np.searchsorted(ends, at[0], side="right")
        start = min(max((before + at[0]) / 2, at[0] - furthest, ends[run - 1]), at[0] + offsets[0])
        stop = max(
            min((at[-1] + after) / 2, at[-1] + furthest, ends[run]), at[-1] + offsets[-1] + 1
        )
        bins = int(start) + np.flatnonzero(epochs.valid[int(start) : int(stop)])
        train = np.bincount(np.searchsorted(bins, at), minlength=len(bins)).astype(np.float32)
        spectrum = fft.rfft(epochs.binned.data[:, bins]) * fft.rfft(train).conj()
        turned = fft.irfft(spectrum, len(bins)).T[np.arange(len(bins) + len(offsets)) % len(bins)]
        every = sliding_window_view(turned, len(offsets), axis=0).swapaxes(1, 2)
        null += every[rng.integers(len(bins), size=n_draws)]
    sums = np.array([epochs.cut(at).sum(axis=0) for at in stretches])
    counts = np.array([len(at) for at in stretches])
    return Comparison(epochs.from_baseline(sums), counts, epochs.from_baseline(null) / len(events))


def between(
    epochs: Epochs, events: pd.DataFrame, n_draws: int, alpha: float, rng: np.random.Generator
) -> Comparison:
    """The events that are `first` against the others, among neighbours that lose their trend.

    The null turns the comparison within each such set, which keeps its runs and alternations. Few
    trials have too few turns, and are shuffled instead unless their labels come in blocks.
    """
    first, at = events["first"].to_numpy(float), events["at"].to_numpy()
    runs = np.split(
        np.arange(len(at)), np.flatnonzero(np.diff(events["recording"].factorize()[0])) + 1
    )
    shuffle = len(at) < _FEWEST_TO_TURN and not _in_blocks(first)
    options = (_sets_of(first, runs, size) for size in _NEIGHBOURS[-1 if shuffle else 0 :])
    sets = max(options, key=lambda sets: _promise(first, sets))
    null = np.zeros((n_draws, len(epochs.offsets) * len(epochs.binned.names)), np.float32)
    sums, weights, ideal, waiting = [], [], np.zeros(n_draws), []
    for number, (rows, turned) in enumerate(sets, start=1):
        own, drawn = epochs.cut(at[rows]), turned[rng.integers(len(turned), size=n_draws)]
        drawn = rng.permuted(drawn, axis=1) if shuffle else drawn
        sums.append(np.tensordot(turned[0], own, 1))
        weights.append(turned[0] @ turned[0])
        ideal += drawn @ first[rows]
        waiting.append((drawn.astype(np.float32), own.reshape(len(own), -1)))
        if len(waiting) == _MOST_STRETCHES or number == len(sets):  # One product is quicker.
            null += np.hstack([w for w, _ in waiting]) @ np.vstack([e for _, e in waiting])
            waiting = []
    if np.mean(np.abs(ideal) >= sum(weights) - 1e-6) >= alpha:
        raise NotApplicable(
            "The two kinds of trial change too seldom within a run for any effect to be "
            "significant. Drift could set long blocks apart."
        )
    informative = np.array(weights) > 1e-9
    kept = np.array(sums)[informative], np.array(weights)[informative]
    return Comparison(*kept, null.reshape(n_draws, *sums[0].shape) / np.float32(sum(weights)))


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
        # Turning the weights, and not the labels, keeps the null exact where there is no trend.
        sets.append((rows, weights[order - order[:, None]]))
    return sets


def _promise(first: np.ndarray, sets: _Sets) -> float:
    """The z that a difference of one SD would reach, from the order of the labels alone.

    Large sets waste fewer trials. But labels that alternate look the same after every other turn,
    and need many small ones.
    """
    turns = [turned @ first[rows] for rows, turned in sets]
    true = sum(own[0] for own in turns)
    return float(true / np.sqrt(max(true + sum((own**2).mean() for own in turns), 1e-9)))
