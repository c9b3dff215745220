"""The phone table: a row per phone, from an annotation or else from a pronouncing lexicon."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from ieeg_speech.language.alphabets import SILENCE, are_vowels
from ieeg_speech.language.lexicons import pronounce
from ieeg_speech.language.syllables import syllable_starts

# Stress in IPA and SAMPA, stress in ARPAbet, and Kaldi's place in the word.
_MARKS = "[\u02c8\u02cc\"']|(?<=[A-Za-z]{2})[012]|_[BIESbies]$"
_STRESS = "[\u02c8\"']|(?<=[A-Za-z]{2})1"


def phone_table(
    words: pd.DataFrame, annotated: pd.DataFrame | None, language: str
) -> tuple[pd.DataFrame, np.ndarray]:
    """`phone`, `onset`, `offset`, `vowel` and `stressed`; and (words,) where a word's came from.

    Args:
        words: `word`, `onset` and `offset`.
        annotated: `text`, `onset` and `offset` on the same clock. If it leaves out over half of
            the words, the lexicon's phones are spread evenly over each word instead.
    """
    phones, source = annotated, "annotation"
    if phones is not None:
        phones = phones[~phones["text"].str.fullmatch(SILENCE)]
    if phones is None or _has_phones(words, phones).mean() < 0.5:
        phones, source = _from_lexicon(words, language), "lexicon"
    labels = phones["text"].astype(str)
    table = pd.DataFrame(
        {
            "phone": labels.str.replace(_MARKS, "", regex=True),
            "onset": phones["onset"],
            "offset": phones["offset"],
            "vowel": are_vowels(labels),
            "stressed": labels.str.contains(_STRESS),
        }
    )
    return table, np.where(_has_phones(words, phones), source, None)  # type: ignore[call-overload]


def parts_of_word(
    phones: Sequence[str], edges: np.ndarray, kind: str
) -> list[tuple[str, float, float]]:
    """Label, onset and offset of each `phone` or `syllable`, from IPA and (phones + 1,) seconds."""
    starts = syllable_starts(phones) if kind == "syllable" else range(len(phones))
    spans = pairwise([*starts, len(phones)])
    return [("".join(phones[a:b]), edges[a], edges[b]) for a, b in spans if edges[b] > edges[a]]


def _has_phones(words: pd.DataFrame, phones: pd.DataFrame) -> np.ndarray:
    middles = np.sort((phones["onset"] + phones["offset"]).to_numpy(dtype=float) / 2)
    first = np.searchsorted(middles, words["onset"])
    return np.asarray(np.searchsorted(middles, words["offset"], side="right") > first)


def _from_lexicon(words: pd.DataFrame, language: str) -> pd.DataFrame:
    rows: list[tuple[str, float, float]] = []
    for word, onset, offset in words[["word", "onset", "offset"]].itertuples(index=False):
        phones = pronounce(word, language)
        edges = np.linspace(onset, offset, len(phones) + 1)
        rows += zip(phones, edges[:-1], edges[1:], strict=True)
    return pd.DataFrame(rows, columns=["text", "onset", "offset"])
