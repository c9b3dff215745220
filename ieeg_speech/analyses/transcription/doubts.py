"""The stretches of an automatic transcript that a person should listen to first."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.transcription.heard import Heard
from ieeg_speech.language.matching import right_words
from ieeg_speech.language.spelling import UNKNOWN, normalise

_DOUBTFUL, _MANY = 0.3, 0.2
_MOVED = 0.1  # seconds between where a word was said to be and where it was found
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


def warnings_about(
    name: str, heard: list[Heard], words: pd.DataFrame, had_times: bool
) -> list[str]:
    """Of faults in a transcript as a whole. With `had_times`, each heard word is a stretch."""
    given = [normalise(text) for one in heard for text in one.words["text"]]
    n_lost, texts = len(given) - len(words), []
    if had_times and len(words):
        ours, theirs = right_words(given, list(words["text"].map(normalise))).T
        before = np.vstack([one.passage.speech for one in heard])[ours]
        after = words[["onset", "offset"]].to_numpy(float)[theirs]
        apart = np.maximum(before[:, 0] - after[:, 1], after[:, 0] - before[:, 1]) > _MOVED
        n_lost = len(given) - int((~apart).sum())
    if n_lost > max(_MANY * len(given), 2):
        texts.append(
            f"For {name}, {n_lost} of {len(given)} words did not fit the sound, and were left out"
            f"{' or moved far' * had_times}. Check the language, and that this is the right audio."
        )
    unknown = words["text"][(words["phones"].map(len) == 0) & (words["text"] != UNKNOWN)]
    if len(unknown) > max(_MANY * len(words), 2):
        texts.append(
            f"In {name}, {len(unknown)} of {len(words)} words are not in the dictionary (such as "
            f"{', '.join(unknown.unique()[:5])}), so their times are rough and they have no "
            "phones. Add them to it."
        )
    return texts


def _without_words(words: pd.DataFrame, speech: np.ndarray) -> np.ndarray:
    """(stretches, 2) seconds."""
    is_open = np.zeros(round(speech.max(initial=0) / _STEP), dtype=bool)
    for spans, value in ((speech, True), (words[["onset", "offset"]].to_numpy(float), False)):
        for start, stop in np.round(spans / _STEP).astype(int):
            is_open[start:stop] = value
    spans = _STEP * np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2)
    # The edge of an utterance is often just a breath, but a whole one counts however brief.
    is_whole = np.isin(spans.round(3), (_STEP * np.round(speech / _STEP)).round(3)).all(axis=1)
    return spans[is_whole | (np.diff(spans)[:, 0] >= _UNHEARD)].round(3)
