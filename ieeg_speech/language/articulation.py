"""How each phone is made: a small IPA chart."""

import re

import pandas as pd

from ieeg_speech.language.alphabets import SILENCE, alphabet_of, bare, to_ipa

# The places are the moving articulator's, which is how the cortex groups consonants.
_PLACES = ["labial", "coronal", "dorsal", "glottal"]
_CONSONANTS = {
    "plosive": ["pbɓ", "tdʈɖɗ", "cɟkɡgqɢ", "ʔ"],
    "affricate": ["", "ʧʤʦʣʨʥ", "", ""],
    "fricative": ["ɸβfv", "θðszʃʒʂʐɕʑɬɮ", "çʝxɣχʁ", "hɦħʕ"],
    "nasal": ["mɱ", "nɳ", "ɲŋɴ", ""],
    "liquid": ["", "lɫɭrɹɾɽɻ", "ʎʟʀ", ""],
    "glide": ["wʋʍɥ", "", "jɰ", ""],
}
_VOICELESS = "ptʈckqʔʧʦʨɸfθsʃʂɕɬçxχhħʍ"
_BACKNESS = ["front", "central", "back"]
_VOWELS = {
    "high": ["iyɪʏ", "ɨʉᵻ", "uɯʊ"],
    "mid": ["eøɛœ", "əɘɵɚɜɝɞ", "oɤɔʌ"],
    "low": ["æɶ", "aɐ", "ɑɒ"],
}
_COLUMNS = ["manner", "place", "voiced", "height", "backness"]
_CHART: dict[str, dict[str, object]] = {
    symbol: {"manner": manner, "place": place, "voiced": symbol not in _VOICELESS}
    for manner, row in _CONSONANTS.items()
    for place, symbols in zip(_PLACES, row, strict=True)
    for symbol in symbols
} | {
    symbol: {"manner": "vowel", "voiced": True, "height": height, "backness": backness}
    for height, row in _VOWELS.items()
    for backness, symbols in zip(_BACKNESS, row, strict=True)
    for symbol in symbols
}


def articulation(phones: pd.Series) -> pd.DataFrame:
    """`manner`, `place`, `voiced`, `height` and `backness` of each phone; missing where unknown.

    A vowel has the manner `vowel` and no place, and only a vowel has a height and a backness. A
    diphthong counts as the vowel that it begins with.

    Args:
        phones: All labels of one tier or table, in IPA, ARPAbet or SAMPA.
    """
    labels = bare(phones.fillna("").astype(str))
    alphabet = alphabet_of(labels) if len(labels) else "IPA"
    rows = {label: _row(label, alphabet) for label in labels.unique()}
    table = pd.DataFrame([rows[label] for label in labels], phones.index, _COLUMNS)
    return table.astype(object).astype({"voiced": "boolean"})


def _row(label: str, alphabet: str) -> dict[str, object]:
    if re.fullmatch(SILENCE, label):
        return {}
    spelt = to_ipa(label, alphabet)
    # What is not on the chart is a mark of stress, length or a second articulation.
    sounds = [_CHART[symbol] for symbol in spelt if symbol in _CHART]
    if [sound["manner"] for sound in sounds[:2]] == ["plosive", "fricative"] and "h" not in spelt:
        return sounds[0] | {"manner": "affricate"}
    return next((sound for sound in sounds if sound["manner"] == "vowel"), [*sounds, {}][0])
