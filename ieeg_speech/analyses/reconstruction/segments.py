"""Where the words and the silences are, as rows of `first` frame, `stop` frame and `word`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.frames import segments_of
from ieeg_speech.language.spelling import tokens

SILENCE, UNNAMED = "(silence)", "(speech)"  # No word of a transcript keeps its brackets.
_SHORTEST_PAUSE, _SHORTEST_WORD = 0.1, 0.06  # seconds


def loud_frames(
    envelope: np.ndarray, training: np.ndarray, runs: np.ndarray, rate: float, threshold: float
) -> np.ndarray:
    """(frames,) True from where the envelope passes the threshold until the next real pause."""
    quiet, loudest = np.quantile(envelope[training], [0.05, 0.95])
    loud = envelope > quiet + threshold * (loudest - quiet)
    for first, stop in segments_of(~loud, runs):
        loud[first:stop] = stop - first < _SHORTEST_PAUSE * rate
    for first, stop in segments_of(loud, runs):
        loud[first:stop] = stop - first >= _SHORTEST_WORD * rate
    return np.asarray(loud)


def from_transcripts(tables: Sequence[pd.DataFrame], runs: np.ndarray, rate: float) -> pd.DataFrame:
    """Every spoken word that lies within its run, stop words too."""
    rows = []
    for run, words in enumerate(tables):
        start, end = np.searchsorted(runs, [run, run + 1])
        for onset, offset, word in words[["onset", "offset", "word"]].values:
            first, stop = start + round(onset * rate), start + round(offset * rate)
            if start <= first and stop <= end:
                rows.append((first, stop, word))
    return pd.DataFrame(rows, columns=["first", "stop", "word"])


def from_loudness(loud: np.ndarray, runs: np.ndarray, scripts: Sequence[str]) -> pd.DataFrame:
    """Each loud segment is a word. The scripts name them only if they have exactly as many."""
    words = pd.DataFrame(segments_of(loud, runs), columns=["first", "stop"])
    for texts in (scripts, dict.fromkeys(scripts)):  # a text for each run, or one for all
        names = [word for text in texts for word in tokens(text)]
        if len(names) == len(words):
            return words.assign(word=names)
    return words.assign(word=UNNAMED)


def describe_cutting(words: pd.DataFrame) -> str:
    found = f"Without a transcript, {len(words)} words were cut by loudness"
    if UNNAMED in set(words["word"]):
        return f"{found}. No speech.script has as many, so speech is only told from silence."
    return f"{found}, and named in the order of speech.script."


def covered(words: pd.DataFrame, n_frames: int) -> np.ndarray:
    """(frames,) True inside a word."""
    mask = np.zeros(n_frames, dtype=bool)
    for first, stop in words[["first", "stop"]].values:
        mask[first:stop] = True
    return mask


def silences(
    words: pd.DataFrame,
    quiet: np.ndarray,
    runs: np.ndarray,
    rate: float,
    window: tuple[float, float],
) -> pd.DataFrame:
    """Windows that are quiet throughout, spread evenly, and as many as of the commonest word."""
    start, stop = (round(edge * rate) for edge in window)
    onsets = [
        onset
        for first, last in segments_of(quiet, runs)
        for onset in range(first - start, last - stop + 1, max(stop - start, 1))
    ]
    count = min(len(onsets), max(words["word"].value_counts(), default=0))
    chosen = [onsets[k * len(onsets) // count] for k in range(count)]
    return pd.DataFrame({"first": chosen, "stop": chosen, "word": SILENCE})
