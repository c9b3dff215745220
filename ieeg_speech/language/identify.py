"""Which language some words are in."""

import math
from collections.abc import Iterable
from functools import cache

import wordfreq

from ieeg_speech.language.spelling import language_code

_USUAL = ("en", "nl", "de", "fr", "es", "it", "pt")
_FEWEST = 5  # distinct words
_CLEARLY = 0.5  # in mean Zipf frequency
_MADE_UP = -5.7  # the mean log share of words that no language has
_ABSENT = 1e-7  # The lists hold words down to one per million.


def likeliest_language(words: Iterable[str], stated: str | None = None) -> str | None:
    """That in which these words are clearly commoner than in `stated`, or than in any other."""
    words, code = list(words), stated and language_code(stated)
    if len(set(words)) < _FEWEST or code not in (None, *wordfreq.available_languages("small")):
        return None
    fits = {language: _fit(words, language) for language in filter(None, [*_USUAL, code])}
    best, second, *_ = sorted(fits, key=fits.__getitem__, reverse=True)
    return best if fits[best] > max(fits[code or second] + _CLEARLY, _MADE_UP) else None


def _fit(words: list[str], language: str) -> float:
    shares = _shares(language)
    return sum(math.log10(shares.get(word, _ABSENT)) for word in words) / len(words)


@cache
def _shares(language: str) -> dict[str, float]:
    return dict(wordfreq.get_frequency_dict(language, "small"))
