"""A rhythm at the trials' own pace, such as breathing, can pass for a response to them."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.responses.comparisons import Comparison
from ieeg_speech.analyses.responses.effects import BRIEF
from ieeg_speech.analyses.responses.epochs import Epochs
from ieeg_speech.store.results import note

_STEADY = 0.5  # mean cosine of the intervals, as angles in a cycle of the usual one
_WAVE = 0.8  # share of a mean response's variance


def rhythm_note(
    epochs: Epochs, comparison: Comparison, trials: pd.DataFrame, table: pd.DataFrame
) -> pd.DataFrame:
    """Warn of significant channels whose mean is little but a sine at a steady pace of trials."""
    intervals = trials.groupby("recording")["onset"].diff().dropna().to_numpy()
    pace = float(np.median(intervals)) if len(intervals) else 0.0
    if pace <= 0 or np.cos(2 * np.pi * intervals / pace).mean() < _STEADY:
        return note("warning")
    angles = 2 * np.pi * epochs.times / pace
    waves = np.column_stack([np.ones(len(angles)), np.sin(angles), np.cos(angles)])
    means = epochs.smoothing(BRIEF) @ comparison.sums.sum(axis=0)
    rest = means - waves @ np.linalg.lstsq(waves, means)[0]
    is_wave = rest.var(axis=0) < (1 - _WAVE) * means.var(axis=0)
    channels = list(table["channel"][table["significant"] & is_wave])
    text = (
        f"In {', '.join(channels[:6])}, the response is little more than a wave at the trials' own "
        f"pace of {pace:.1f} s. A rhythm such as breathing would look the same; a contrast between "
        "conditions can tell them apart."
    )
    return note("warning", *[text] * bool(channels))
