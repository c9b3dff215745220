"""How a word is pronounced and how common it is, from data that installs with the packages."""

import re
import sqlite3
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import cache
from itertools import accumulate, islice
from pathlib import Path

import gruut_lang_en
import gruut_lang_nl
import numpy as np
import pandas as pd
import wordfreq

from ieeg_speech.language.dutch_phones import standard_dutch
from ieeg_speech.language.spelling import language_code

# The main Dutch lexicon of that package has HTML tags among its phones, and stress on consonants.
LEXICONS = {
    "en": Path(gruut_lang_en.__file__).with_name("lexicon.db"),
    "nl": Path(gruut_lang_nl.__file__).with_name("espeak") / "lexicon.db",
}
_CONTEXTS = [(2, 3), (2, 2), (1, 2), (1, 1), (0, 1), (0, 0)]  # letters before and after
_VOTES = 9
_RAREST = 1.0  # Zipf; the corpus ends here, so a word that it lacks is about this rare


def frequencies(words: pd.Series, language: str) -> np.ndarray:
    """(words,) Zipf frequency, the log10 of uses per billion words. NaN without a corpus."""
    code = language_code(language)
    if code not in wordfreq.available_languages():
        return np.full(len(words), np.nan)
    try:
        zipf = {word: wordfreq.zipf_frequency(word, code) for word in words.unique()}
    except ImportError:  # Chinese, Japanese and Korean need a tokeniser of their own.
        return np.full(len(words), np.nan)
    return np.maximum(words.map(zipf).to_numpy(dtype=float), _RAREST)


def pronounce(word: str, language: str) -> list[str]:
    """The usual IPA phones of a normalised word, or none without a lexicon for the language."""
    return next(iter(pronunciations(word, language)), [])


@cache
def pronunciations(word: str, language: str) -> list[list[str]]:
    """The lexicon's, the usual one first, or else one by analogy with the lexicon's words."""
    code = language_code(language)
    if code not in LEXICONS:
        return []
    ways = _lexicon(code).get(word) or [" ".join(_by_analogy(f" {word} ", code))]
    return [standard_dutch(word, way) if code == "nl" else way.split() for way in ways]


def is_listed(word: str, language: str) -> bool:
    return (code := language_code(language)) in LEXICONS and word in _lexicon(code)


def _by_analogy(spelling: str, code: str) -> Iterator[str]:
    """Each group of letters sounds as in the lexicon's words that share most letters around it."""
    at = 1
    while at < len(spelling) - 1:
        votes = (Counter(_graphemes_like(spelling, at, *context, code)) for context in _CONTEXTS)
        best = next(filter(None, votes), None)
        letters, phones = best.most_common(1)[0][0] if best else (spelling[at], "")
        yield phones
        at += len(letters)


def _graphemes_like(
    spelling: str, at: int, before: int, after: int, code: str
) -> Iterator[tuple[str, str]]:
    """(letters, phones) that start at this letter in words with the same letters around it."""
    _, starts, alignments = _aligned(code)
    first = max(at - before, 0)
    for hit in _places(spelling[first : at + after + 1], code):
        entry = bisect(starts, hit + at - first) - 1
        position = starts[entry]
        for letters, phones in (pair.split("}") for pair in alignments[entry].split()):
            letters = letters.replace("|", "").replace("_", "")
            if position == hit + at - first and letters and spelling.startswith(letters, at):
                yield letters, phones.replace("|", " ").replace("_", "")
            position += len(letters)


@cache
def _places(letters: str, code: str) -> list[int]:
    """The first few places of these letters in the lexicon's text."""
    hits = re.finditer(re.escape(letters), _aligned(code)[0])
    return [hit.start() for hit in islice(hits, _VOTES)]


@cache
def _lexicon(code: str) -> dict[str, list[str]]:
    entries: dict[str, list[str]] = {}
    for word, phones in _rows(code, "SELECT word, phonemes FROM word_phonemes ORDER BY pron_order"):
        entries.setdefault(word.lower(), []).append(phones)
    return entries


@cache
def _aligned(code: str) -> tuple[str, list[int], list[str]]:
    """All words in one text, where each starts, and its alignment, such as "b}b o|o}u k}k"."""
    rows = _rows(code, "SELECT word, alignment FROM g2p_alignments WHERE word NOT GLOB '*[0-9}|]*'")
    starts = list(accumulate((len(word) + 1 for word, _ in rows), initial=1))
    return f" {' '.join(word for word, _ in rows)} ".lower(), starts, [row[1] for row in rows]


def _rows(code: str, query: str) -> list[tuple[str, str]]:
    with closing(sqlite3.connect(f"{LEXICONS[code].as_uri()}?immutable=1", uri=True)) as database:
        return database.execute(query).fetchall()
