"""Which electrodes and which words the decoder owes its accuracy to."""

import numpy as np
import pandas as pd
from scipy import stats

from ieeg_speech.analyses.keywords.decoder import KeywordDecoder
from ieeg_speech.errors import InputError
from ieeg_speech.language.syllables import count_from_spelling
from ieeg_speech.models.pairwise import class_pairs


def electrode_table(
    decoder: KeywordDecoder, windows: np.ndarray, labels: np.ndarray
) -> pd.DataFrame:
    """Each channel's weight and activation pattern: L2 norms over time and pairs, the largest 1.

    A channel can get a large weight for cancelling noise in others. Its pattern (Haufe et al.
    2014), the regression of its signal on the margin, is large only if it differs between words.

    Args:
        windows: (trials, channels, frames) that the decoder was fitted on.
        labels: (trials,) their classes.
    """
    patterns = np.zeros_like(decoder.weights)
    pairs = class_pairs(len(decoder.words))
    for pattern, weights, pair in zip(patterns, decoder.weights, pairs, strict=True):
        trials = windows[np.isin(labels, pair)]
        trials = trials - trials.mean(axis=0)
        margins = np.tensordot(trials, weights, axes=2)
        pattern[:] = np.tensordot(margins, trials, axes=1) / (margins @ margins or 1)
    table = pd.DataFrame({"channel": decoder.channels})
    for name, values in {"weight": decoder.weights, "pattern": patterns}.items():
        norms = np.sqrt((values**2).sum(axis=(0, 2)))
        table[name] = norms / (norms.max() or 1)
    return table


def word_scores(tested: pd.DataFrame, rest_label: str, language: str) -> pd.DataFrame:
    """Each word's accuracy and length, from trials with `word` and `correct`."""
    table = tested.groupby("word", as_index=False).agg(
        n_trials=("correct", "size"), accuracy=("correct", "mean")
    )
    spoken = table["word"][table["word"] != rest_label.lower()]
    try:
        syllables = spoken.map(lambda word: count_from_spelling(word, language)).astype(float)
    except InputError:
        syllables = np.nan  # A language without spelling rules must not stop the decoding.
    return table.assign(syllables=syllables)


def length_effect(words: pd.DataFrame) -> dict[str, float]:
    """Pearson's r between syllables and accuracy; nothing unless both vary over three words."""
    known = words[["syllables", "accuracy"]].dropna()
    if len(known) < 3 or known.nunique().min() < 2:
        return {}
    r, p = stats.pearsonr(known["syllables"], known["accuracy"])
    return {"length_r": r, "length_p": p}
