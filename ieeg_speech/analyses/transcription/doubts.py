"""The stretches of an automatic transcript that a person should listen to first."""

import numpy as np
import pandas as pd

_DOUBTFUL = 0.3
_POOR_FIT = 3.0  # robust standard deviations below the speaker's median
_UNHEARD, _SPEECH_WITHOUT_WORDS = 0.3, 0.95  # its least length in seconds, and its doubt
_STEP, _TOUCHING = 0.01, 0.05  # seconds


def doubtful_stretches(words: pd.DataFrame, speech: np.ndarray) -> pd.DataFrame:
    """`onset`, `offset`, `rank` from 1, `doubt`, `reason`, `words` and a label `text`, in order.

    Args:
        words: `text`, `onset`, `offset`, acoustic `fit`, and `doubt` from 0 to 1 with its `reason`.
        speech: (stretches, 2) seconds in which a voice was detected.
    """
    shortfall = words["fit"].median() - words["fit"]
    misfit = 0.6 * (shortfall > _POOR_FIT * 1.4826 * shortfall.abs().median())
    words = words.assign(
        reason=words["reason"].mask(misfit > words["doubt"], "the phones fit the sound poorly"),
        doubt=np.maximum(words["doubt"], misfit),
    )
    unheard = pd.DataFrame(_without_words(words, speech), columns=["onset", "offset"])
    unheard = unheard.assign(text="", doubt=_SPEECH_WITHOUT_WORDS, reason="a voice without words")
    found = pd.concat([words[words["doubt"] >= _DOUBTFUL], unheard]).sort_values("onset")
    stretch = (found["onset"] - found["offset"].shift(fill_value=-np.inf) > _TOUCHING).cumsum()
    rows = [
        {
            "onset": some["onset"].min(),
            "offset": some["offset"].max(),
            "doubt": some["doubt"].max(),
            "reason": some["reason"].iloc[some["doubt"].to_numpy().argmax()],
            "words": " ".join(some["text"]).strip(),
        }
        for _, some in found.groupby(stretch.to_numpy())
    ]
    table = pd.DataFrame(rows, columns=["onset", "offset", "doubt", "reason", "words"])
    rank = table["doubt"].astype(float).rank(method="first", ascending=False).astype(int)
    labels = [f"{place}: {reason}" for place, reason in zip(rank, table["reason"], strict=True)]
    return table.assign(rank=rank, text=labels)


def _without_words(words: pd.DataFrame, speech: np.ndarray) -> np.ndarray:
    """(stretches, 2) seconds."""
    is_open = np.zeros(round(speech.max(initial=0) / _STEP), dtype=bool)
    for spans, value in ((speech, True), (words[["onset", "offset"]].to_numpy(float), False)):
        for start, stop in np.round(spans / _STEP).astype(int):
            is_open[start:stop] = value
    spans = _STEP * np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2)
    return spans[np.diff(spans)[:, 0] >= _UNHEARD].round(3)
