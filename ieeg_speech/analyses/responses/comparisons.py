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

_SHORTEST_STRETCH, _MOST_STRETCHES = 10.0, 60
_FURTHEST = 5.0  # seconds that a stretch reaches beyond its events
_NEIGHBOURS = 6  # trials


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
    epochs: Epochs, events: pd.DataFrame, n_draws: int, rng: np.random.Generator
) -> Comparison:
    """The events that are `first` against the others, among neighbours that lose their trend.

    The null turns the comparison within each such set, which keeps its runs and alternations.
    """
    null = np.zeros((n_draws, len(epochs.offsets) * len(epochs.binned.names)), np.float32)
    sums, weights, waiting = [], [], []
    sets = [
        run.iloc[rows]
        for _, run in events.groupby("recording", sort=False)
        for rows in np.array_split(np.arange(len(run)), max(len(run) // _NEIGHBOURS, 1))
    ]
    for number, neighbours in enumerate(sets, start=1):
        first, order = neighbours["first"].to_numpy(float), np.arange(len(neighbours))
        trend = np.vander(order, 2)
        # Turning the weights, and not the labels, keeps the null exact where there is no trend.
        turned = (first - trend @ np.linalg.pinv(trend) @ first)[order - order[:, None]]
        own = epochs.cut(neighbours["at"].to_numpy())
        sums.append(np.tensordot(turned[0], own, 1))
        weights.append(turned[0] @ turned[0])
        drawn = turned[rng.integers(len(order), size=n_draws)].astype(np.float32)
        waiting.append((drawn, own.reshape(len(own), -1)))
        if len(waiting) == _MOST_STRETCHES or number == len(sets):  # One product is quicker.
            null += np.hstack([w for w, _ in waiting]) @ np.vstack([e for _, e in waiting])
            waiting = []
    null /= max(sum(weights), 1e-9)
    informative = np.array(weights) > 1e-9
    kept = np.array(sums)[informative], np.array(weights)[informative]
    return Comparison(*kept, null.reshape(n_draws, *sums[0].shape))
