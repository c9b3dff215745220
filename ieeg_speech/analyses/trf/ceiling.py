"""The best r that any model could reach, from how well the responses to repeats agree."""

import numpy as np
from scipy.signal import oaconvolve

from ieeg_speech.analyses.trf.design import scaled_rows
from ieeg_speech.signals.frames import low_pass
from ieeg_speech.stimulus.spaces import Stimulus
from ieeg_speech.store.signal import Signal

_SAME_SOUND = 0.7  # A text that is read twice has other timing, and so is no repeat.
_LEAST_REPEATED = 0.25


def noise_ceiling(signal: Signal, stimulus: Stimulus, places: np.ndarray) -> np.ndarray:
    """(channels,) the root of the correlation between presentations. NaN without true repeats."""
    valid, step = signal.valid() & (places >= 0), stimulus.step
    repeated = valid & (np.bincount(places + 1, valid)[places + 1] > 1)
    chief = next(iter(stimulus.tracks.values()))[0]
    chief = np.interp(np.arange(len(places)) / step, np.arange(len(chief)), chief)
    at = places[repeated]
    if (
        repeated.sum() < _LEAST_REPEATED * valid.sum()
        or _agreement(chief[repeated], at) < _SAME_SOUND
    ):
        return np.full(len(signal.names), np.nan)
    smooth = (oaconvolve(row[0], low_pass(step), "same") for row in scaled_rows(signal))
    agreements = [_agreement(row[repeated], at) for row in smooth]
    return np.sqrt(np.clip(agreements, 0, 1))


def _agreement(values: np.ndarray, places: np.ndarray) -> float:
    """The mean product of two presentations of a place, over the variance."""
    values, counts = values - values.mean(), np.bincount(places)
    sums, squares = np.bincount(places, values), np.bincount(places, values**2)
    products = ((sums**2 - squares) / np.maximum(counts - 1, 1)).sum()
    return float(products / (squares.sum() or 1))
