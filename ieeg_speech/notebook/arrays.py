"""Feature spaces in memory, such as a speech model's layer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.pca import fewer_dimensions
from ieeg_speech.notebook.memory import GIVEN_ROW, unmasked
from ieeg_speech.signals.scaling import moving_mean
from ieeg_speech.store.signal import Signal

# (rows of `words`, features), or (time x features, rows per second) from the brain's first sample.
Arrays = Mapping[str, np.ndarray | pd.DataFrame | tuple[np.ndarray, float]]
_SLACK = 0.25  # seconds by which a model's windows may fall short of the recording, or pad it


def per_word(name: str, given: Any, listed: pd.DataFrame, words: pd.DataFrame) -> WordValues:
    """`given` has a row for each of the user's `listed` words, which became the table `words`."""
    if isinstance(given, pd.DataFrame | pd.Series) and not given.index.equals(listed.index):
        fix = "select its rows by .loc[words.index], or use .to_numpy() if they are in step."
        raise InputError(name, "its index is not that of `words`.", fix)
    if len(values := _numbers(name, given)) != len(listed):
        cause = f"it has {len(values)} rows, for {len(listed)} words."
        raise InputError(name, cause, "give each word a row, with NaN if it has no value.")
    values = values[words[GIVEN_ROW].astype(int)]
    known = np.isfinite(values).all(axis=1)
    return WordValues(words[known], values[known])


def over_time(name: str, given: Any, rate: float, like: Signal, dimensions: int) -> Signal:
    values, n_samples = _numbers(name, given), like.data.shape[1]
    seconds = n_samples / like.rate
    if not rate > 0 or abs(len(values) / rate - seconds) > max(_SLACK, 1 / rate):
        raise InputError(
            name,
            f"it has {len(values)} rows at {rate:g} Hz, for a brain of {seconds:.2f} s.",
            "pass time by features, cut or padded to start and end with the brain signal.",
        )
    tracks = list(fewer_dimensions([values], dimensions)[0].T)
    if rate > 1.5 * like.rate:  # against aliasing
        tracks = [moving_mean(track, rate / like.rate) for track in tracks]
    rows = np.arange(n_samples) * rate / like.rate
    data = np.array([np.interp(rows, np.arange(len(values)), track) for track in tracks], "f4")
    return like.with_data(data, [f"dimension {k + 1}" for k in range(len(data))])


def _numbers(name: str, given: Any) -> np.ndarray:
    """(rows, features) float32. A NaN beside other values becomes its column's mean."""
    array = unmasked(given)
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or not array.size:
        cause = f"it holds {array.dtype} in the shape {array.shape}."
        raise InputError(name, cause, "pass numbers, as rows by features.")
    array = array.reshape(len(array), -1).astype(np.float32)
    if not (known := np.isfinite(array)).any(axis=0).all():
        raise InputError(name, "a column has no value in any row.", "drop the empty columns.")
    return np.where(known | ~known.any(axis=1)[:, None], array, array.mean(axis=0, where=known))
