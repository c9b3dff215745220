"""Rows that say when a word was asked for, not when it was said."""

import numpy as np
import pandas as pd

from ieeg_speech.signals.onsets import voice_spans
from ieeg_speech.store.signal import Signal

_APART, _LONGER_THAN_A_WORD, _FRAME_JITTER, _WITHIN_A_WORD = 0.9, 0.9, 0.035, 0.3  # seconds
_MANY = 5


def look_like_cues(words: pd.DataFrame) -> bool:
    """They stand apart, and have no length, one that no word has, or all the same one."""
    durations = words["offset"] - words["onset"]
    usual = durations.median()
    alike = len(words) >= _MANY and ((durations - usual).abs() < _FRAME_JITTER).mean() > 0.9
    apart = words["onset"].diff().median() > _APART
    return bool(apart and (alike or not 0 < usual < _LONGER_THAN_A_WORD))


def at_the_voice(cues: pd.DataFrame, audio: Signal, search: tuple[float, float]) -> pd.DataFrame:
    """The times of the first voice after each cue, or NaN. The listed onset becomes `cue`."""
    heard, onsets = voice_spans(audio.data[0], audio.rate), cues["onset"].to_numpy()
    starts, stops = onsets + search[0], np.maximum(onsets + search[1], cues["offset"].to_numpy())
    stops[:-1] = np.minimum(stops[:-1], starts[1:])  # No voice may serve two cues.
    found = np.full((len(cues), 2), np.nan)
    pauses = np.where(cues["text"].str.contains(" "), np.inf, _WITHIN_A_WORD)
    for row, start, stop, pause in zip(found, starts, stops, pauses, strict=True):
        for first, last in heard[(start <= heard[:, 0]) & (heard[:, 0] < stop)]:
            if first - row[1] > pause:
                break
            row[:] = np.fmin(row[0], first), last
    return cues.assign(cue=onsets, onset=found[:, 0], offset=found[:, 1])
