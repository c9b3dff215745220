"""Parts of speech, by the Hanover Tagger (HanTa), whose models install with it."""

import re
from functools import cache
from typing import Any

import pandas as pd

from ieeg_speech.config.stimulus import OPEN_CLASSES
from ieeg_speech.language.spelling import language_code, without_punctuation

_MODELS = {"en": "morphmodel_en.pgz", "nl": "morphmodel_dutch.pgz", "de": "morphmodel_ger.pgz"}
# How each language's tags for those classes begin: CLAWS5, CGN and STTS.
_TAGS = {
    "en": ["N", "V[^M]", "AJ|ORD", "AV"],
    "nl": [r"N\b|SPEC\(deeleigen", "WW", "ADJ", "BW"],
    "de": ["N", "V", "ADJ", "ADV"],
}


def word_classes(texts: pd.Series, sentences: pd.Series, language: str) -> pd.Series:
    """One of OPEN_CLASSES or `other` for each word, in its sentence. Missing without a tagger."""
    classes = pd.Series(None, texts.index, dtype=object)
    if (code := language_code(language)) in _MODELS:
        for _, sentence in texts.map(without_punctuation).groupby(sentences):
            # A contraction such as "there's" has the class of its first part.
            words = tuple(re.sub(r"(?<=\w)(n['’]t|['’](s|re|ve|d|ll|m))$", "", w) for w in sentence)
            classes[sentence.index] = _tagged(words, code)
    return classes


@cache
def _tagged(words: tuple[str, ...], code: str) -> list[str]:
    def named(tag: str) -> str:
        fits = (
            n for n, start in zip(OPEN_CLASSES, _TAGS[code], strict=True) if re.match(start, tag)
        )
        return next(fits, "other")

    return [named(tag) for tag in _tagger(code).tag_sent(list(words), taglevel=0)]


@cache
def _tagger(code: str) -> Any:
    from HanTa.HanoverTagger import HanoverTagger

    return HanoverTagger(_MODELS[code])
