"""Which periods of the recordings train, validate and test.

A table of periods has a row for each, with `recording`, and `start` and `stop` in seconds.
"""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.forecast.settings import SplitSettings
from ieeg_speech.errors import NotApplicable

SPLITS = ("training", "validation", "test")


def whole_recordings(durations: dict[str, float]) -> pd.DataFrame:
    return pd.DataFrame({"recording": durations.keys(), "start": 0.0, "stop": durations.values()})


def conversations(
    words: pd.DataFrame, durations: dict[str, float], max_pause: float
) -> pd.DataFrame:
    """The periods in which no pause between words is longer than `max_pause` seconds."""
    rows = []
    for recording, duration in durations.items():
        spoken = words[words["recording"] == recording].sort_values("onset")
        pauses = spoken["onset"] - spoken["offset"].cummax().shift()
        for _, talk in spoken.groupby((pauses > max_pause).cumsum()):
            start, stop = max(talk["onset"].min(), 0.0), min(talk["offset"].max(), duration)
            if start < stop:
                rows.append((recording, start, stop))
    if not rows:
        raise NotApplicable("The transcripts hold no conversation within the recordings.")
    return pd.DataFrame(rows, columns=["recording", "start", "stop"])


def split_periods(periods: pd.DataFrame, settings: SplitSettings, seed: int) -> pd.DataFrame:
    """Add a `split` column: by whole files, or in time where there are fewer than three."""
    lengths = periods["stop"] - periods["start"]
    ends = lengths.sum() * np.array([1 - settings.validation - settings.test, 1 - settings.test])
    files = lengths.groupby(periods["recording"], sort=False).sum()
    if len(files) < len(SPLITS):
        return _in_time(periods, ends, settings.gap_seconds)
    if settings.shuffle_files:
        files = files.iloc[np.random.default_rng(seed).permutation(len(files))]
    return periods.assign(split=periods["recording"].map(_by_file(files, ends)))


def _by_file(lengths: pd.Series, ends: np.ndarray) -> dict[str, str]:
    """Cut between the files nearest to `ends` seconds, leaving each split at least one file."""
    nearest = np.abs(lengths.cumsum().to_numpy() - ends[:, None]).argmin(axis=1) + 1
    first = min(nearest[0], len(lengths) - 2)
    second = np.clip(nearest[1], first + 1, len(lengths) - 1)
    splits = np.repeat(SPLITS, [first, second - first, len(lengths) - second])
    return dict(zip(lengths.index, splits.tolist(), strict=True))


def _in_time(periods: pd.DataFrame, ends: np.ndarray, gap: float) -> pd.DataFrame:
    """Lay the periods end to end and cut at `ends` seconds, leaving a gap around each cut."""
    firsts, lasts = [0, *(ends + gap / 2)], [*(ends - gap / 2), np.inf]
    rows, elapsed = [], 0.0
    for recording, start, stop in periods[["recording", "start", "stop"]].values:
        for split, first, last in zip(SPLITS, firsts, lasts, strict=True):
            part = np.clip(start + np.array([first, last]) - elapsed, start, stop)
            if part[0] < part[1]:
                rows.append((recording, *part, split))
        elapsed += stop - start
    return pd.DataFrame(rows, columns=["recording", "start", "stop", "split"])
