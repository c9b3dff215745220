"""Every way in which a written word may be said, for the aligner."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import chain

from num2words import num2words

from ieeg_speech.language.alphabets import alphabet_of, bare, to_ipa
from ieeg_speech.language.lexicons import is_listed, pronunciations
from ieeg_speech.language.spelling import UNKNOWN, language_code, normalise

Phones = tuple[str, ...]  # in IPA
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*(?:(?:st|nd|rd|th|ste|de|e)(?![^\W\d]))?")
_SIGNS = {"en": {"%": "percent", "€": "euros", "$": "dollars"}, "nl": {"%": "procent", "€": "euro"}}
_WEAK_FORMS = {"nl": {"een": ("ˈeː", "n"), "het": ("ə", "t"), "mijn": ("m", "ə", "n")}}


class Pronouncer:
    """From the user's dictionary, or else from the lexicon that installs for English and Dutch.

    Args:
        dictionary: {word: its pronunciations}, all in one of IPA, X-SAMPA and ARPAbet.
    """

    def __init__(self, language: str, dictionary: Mapping[str, list[list[str]]] = {}) -> None:
        self.language = language_code(language)
        labels = [phone for ways in dictionary.values() for way in ways for phone in way]
        distinct = list(dict.fromkeys(labels))
        in_capitals = all(label.isupper() and to_ipa(label, "ARPAbet") for label in distinct)
        alphabet = "ARPAbet" if in_capitals else alphabet_of(labels[:: len(labels) // 5000 + 1])
        ipa = {a: to_ipa(b, alphabet) or a for a, b in zip(distinct, bare(distinct), strict=True)}
        self.dictionary: dict[str, list[Phones]] = {}
        for word, ways in dictionary.items():
            entries = self.dictionary.setdefault(normalise(word), [])
            entries += [tuple(ipa[phone] for phone in way) for way in ways]

    def ways(self, text: str) -> list[Phones]:
        """The usual way comes first. There is none for a word of which nothing is known."""
        if text == UNKNOWN:
            return []
        word = normalise(text)
        if self.lists(word):
            return self._of_word(word)
        readings = [[self._of_word(part) for part in parts] for parts in self._readings(text)]
        known = (parts for parts in readings if parts and all(parts))
        if len(readings) == 1 == len(readings[0]):
            return readings[0][0]
        return list(dict.fromkeys(tuple(chain(*(ways[0] for ways in parts))) for parts in known))

    def lists(self, word: str) -> bool:
        """Whether a normalised word has an entry, so that its phones are no guess."""
        return word in self.dictionary or is_listed(word, self.language)

    def _of_word(self, word: str) -> list[Phones]:
        if word in self.dictionary:
            return self.dictionary[word]
        if self.language == "en" and not self.lists(word):
            word = unicodedata.normalize("NFD", word).encode("ascii", "ignore").decode()
        ways = [tuple(way) for way in pronunciations(word, self.language) if way]
        if self.language == "nl":  # Most speakers drop the n of a final -en.
            ways += [way[:-1] for way in ways if way[-2:] == ("ə", "n") and len(way) > 2]
        weak = _WEAK_FORMS.get(self.language, {}).get(word)
        return ways + ([weak] if weak else [])

    def _readings(self, text: str) -> list[list[str]]:
        """The words that may be said for a number, or the parts of a hyphenated word."""
        signs = [name for sign, name in _SIGNS.get(self.language, {}).items() if sign in text]
        word, readings = normalise(text), []
        for form in ("cardinal", "year") if _NUMBER.search(word) else ("cardinal",):
            spelt = _NUMBER.sub(partial(self._spelt, form), word)
            readings.append(re.findall(r"'?[^\W_]+(?:'[^\W_]+)?", spelt) + signs)
        return readings

    def _spelt(self, form: str, number: re.Match[str]) -> str:
        """In words, between spaces. A number that cannot be spelt stays as it is."""
        thousands = "," if self.language == "en" else r"\."
        digits = re.sub(rf"{thousands}(?=\d{{3}}(?!\d))|[a-z]", "", number[0]).replace(",", ".")
        form = "ordinal" if number[0][-1].isalpha() else form if len(digits) == 4 else "cardinal"
        with suppress(NotImplementedError, ArithmeticError, ValueError, TypeError):
            value = int(digits) if digits.isdigit() else float(digits)
            return f" {num2words(value, lang=self.language, to=form)} "
        return number[0]
