"""From a run's band power and its trials to what the decoder sees."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.alignment import align
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.trials import PREPARATION, leave_out, require_rest, task_start
from ieeg_speech.signals.scaling import Scaler
from ieeg_speech.store.signal import Signal


def prepare_run(
    trials: pd.DataFrame, power: Signal, audio: Signal | None, settings: KeywordSettings
) -> tuple[pd.DataFrame, Signal]:
    """The aligned trials and the recalibrated power of one run. Neither depends on other runs."""
    start = task_start(trials, settings)
    if settings.recalibrate and len(trials):
        power = recalibrated(power, start, settings)
    trials = align(trials, power, audio, settings)
    leave_out(trials, trials["cue"] < start, "before the task")
    windows = cut_windows(power, trials["onset"].to_numpy(), settings.window)
    incomplete = ~np.isfinite(windows).all(axis=(1, 2))
    leave_out(trials, incomplete, "in a bad segment or outside the recording")
    return trials, power


def recalibrated(power: Signal, start: float, settings: KeywordSettings) -> Signal:
    """Z-score a run on the last usable rest before its task starts, at `start` seconds."""
    frames = np.arange(power.data.shape[1])
    before = frames[power.valid() & (frames / power.rate < start - PREPARATION)]
    rest = before[-max(round(settings.rest_seconds * power.rate), 2) :]
    require_rest(next(iter(power.runs)), len(rest) / power.rate, settings)
    return power.with_data(Scaler.fit(power.data, np.isin(frames, rest))(power.data))


def cut_windows(power: Signal, onsets: np.ndarray, window: tuple[float, float]) -> np.ndarray:
    """(trials, channels, frames) of one run; NaN where an onset is NaN or a window sticks out."""
    length = max(round((window[1] - window[0]) * power.rate), 1)
    windows = np.full((len(onsets), len(power.names), length), np.nan, np.float32)
    for row, first in zip(windows, np.round((onsets + window[0]) * power.rate), strict=True):
        if 0 <= first <= power.data.shape[1] - length:
            row[:] = power.data[:, int(first) : int(first) + length]
    return windows


def pooled_windows(power: Signal, trials: pd.DataFrame, window: tuple[float, float]) -> np.ndarray:
    """(trials, channels, frames) from several runs, for trials that name their `recording`."""
    pieces, rows = [], []
    for run, span in power.spans().items():
        rows.append(np.flatnonzero(trials["recording"] == run))
        onsets = trials["onset"].to_numpy()[rows[-1]]
        pieces.append(cut_windows(power.with_data(power.data[:, span]), onsets, window))
    return np.concatenate(pieces)[np.argsort(np.concatenate(rows))]
