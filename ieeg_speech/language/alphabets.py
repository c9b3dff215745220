"""Which phones are vowels. That depends on the alphabet, which is recognised per tier."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

SILENCE = r"(?i)|sil|spn?|pau|epi|h#|[_#?]|n/a|noise|<.*>|\[.*\]|\{[a-z_]{2,}\}"
PLACE_IN_WORD = r"(?i)(?<=.)_[BIES]$"  # Kaldi's mark
# With TIMIT's additions, Buckeye's nasal vowels, and the consonants that make a syllable.
_ARPABET_VOWEL = (
    r"(?i)(?:a[aehowxy]|axr|ax-h|e[hry]|i[hxy]|o[wy]|u[hwx])n?[012]?|e(?:l|m|n|ng)[012]?"
)
_VOWELS = {
    "SAMPA": r"[aeiouyAEIOUYQV@{}&1236789=]",
    "IPA": r"(?i)[aeiouyæɑɒɐɔəɘɚɛɜɝɞɤɨɪɯɵøœɶʉʊʌʏᵻ@\u0329\u030d]",
}
_GLIDE = r".[\u032f\u0311]|._\^"  # a vowel that is marked as making no syllable
# Diphthongs, in aligners that write them as two phones.
_TWO_PHONES = {
    "nl": {"ɛ i", "ɛ ɪ", "œ y", "ɑ u", "ɔ u", "ʌ u", "E i", "9 y", "A u", "O u"}
    | {"a i", "o i", "u i", "e u", "i u"},
    "en": {"a ɪ", "a ʊ", "e ɪ", "o ʊ", "ɔ ɪ", "a I", "a U", "e I", "o U", "O I"},
}


def alphabet_of(phones: Iterable[str]) -> Literal["ARPAbet", "SAMPA", "IPA"]:
    labels = bare(phones)
    labels = labels[~labels.str.fullmatch(SILENCE)]
    # About two phones in five are vowels, and no other alphabet writes them this way.
    if labels.str.fullmatch(_ARPABET_VOWEL).sum() > len(labels) / 6:
        return "ARPAbet"
    return "SAMPA" if labels.map(str.isascii).sum() >= 0.98 * len(labels) else "IPA"


def are_vowels(phones: Iterable[str]) -> np.ndarray:
    """(phones,) for all phones of one tier."""
    labels = bare(phones)
    if (alphabet := alphabet_of(labels)) == "ARPAbet":
        vowel = labels.str.fullmatch(_ARPABET_VOWEL)
    else:
        vowel = labels.str.replace(_GLIDE, "", regex=True).str.contains(_VOWELS[alphabet])
    return (vowel & ~labels.str.fullmatch(SILENCE)).to_numpy(dtype=bool)


def are_nuclei(phones: Iterable[str], words: np.ndarray, language: str) -> np.ndarray:
    """(phones,) True for each vowel that makes a syllable. `words` numbers each phone's word."""
    plain = bare(phones).str.replace(r"[ːˑ:ˈˌ\"']", "", regex=True)
    vowel, code = are_vowels(phones), language[:2]
    one_back, two_back = (plain.groupby(words).shift(k, fill_value="") for k in (1, 2))
    second_half = np.zeros(len(plain), dtype=bool)
    if not (plain[vowel].str.count(r"[^\u0300-\u036f]") > 1).any():
        second_half |= (one_back + " " + plain).isin(_TWO_PHONES.get(code, ()))
    if code == "nl":  # The Montreal Forced Aligner ends aai, ooi and oei on a vowel.
        second_half |= two_back.isin([*"aou"]) & (one_back == "j") & (plain == "i")
    if code == "de":  # An r that has become a vowel, and the glottal stop of some SAMPAs.
        after_a_vowel = pd.Series(vowel).shift(fill_value=False) & (one_back.str.len() == 1)
        second_half |= (plain == "Q") | (plain.isin(["6", "ɐ"]) & after_a_vowel)
    return np.asarray(vowel & ~second_half)


def bare(phones: Iterable[str]) -> pd.Series:
    """The labels with their diacritics set apart, and without their place in the word."""
    labels = (re.sub(PLACE_IN_WORD, "", unicodedata.normalize("NFD", p).strip()) for p in phones)
    return pd.Series(list(labels), dtype=object)
