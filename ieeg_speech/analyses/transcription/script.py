"""Set what the recogniser heard beside the script. Where they differ, the aligner gets both."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from ieeg_speech.inputs.word_rows import UNKNOWN_WORD
from ieeg_speech.language.alignment import Candidate, Slot
from ieeg_speech.language.matching import ScriptIndex
from ieeg_speech.language.pronouncer import Pronouncer
from ieeg_speech.language.spelling import (
    SENTENCE_END,
    UNKNOWN,
    normalise,
    without_broken_words,
    written_words,
)

_MOST_JOINED = 3  # words, as where "op zoek" is heard as "opzoek"
_GROUP_SIZES = [(1, 1), (1, 2), (2, 1), (2, 2), (1, _MOST_JOINED), (_MOST_JOINED, 1)]
_DEPARTURE = 3.0  # the cost of leaving the script, in letters that agree
_READ_RIGHT = 3.0  # the odds on the script where the recogniser is half sure of a similar word
_LANGUAGE_WEIGHT = 6.5  # PocketSphinx's usual power of a prior, against acoustic likelihoods
_UNHEARD = 1e-15  # the prior of a word of the script that the recogniser did not hear
_LONGEST_SLIP = 3  # words
_SHORT_LINE = 0.8  # of the longest; wrapped prose has full lines, and a list does not


def as_heard(words: pd.DataFrame) -> list[Slot]:
    """One reading for each of the recogniser's words."""
    return [[([_heard(text, p)], 1.0)] for text, p in words[["text", "probability"]].values]


def _heard(text: str, probability: float) -> Candidate:
    if UNKNOWN_WORD.fullmatch(text):
        return Candidate(UNKNOWN)
    return Candidate(text, 1 - probability, "the recogniser is unsure", probability)


class Script:
    def __init__(self, text: str, pronouncer: Pronouncer) -> None:
        self._pronouncer, self._forms = pronouncer, cache(self._letters_and_sounds)
        self._words = list(_with_full_stops(text))
        self._index = ScriptIndex([normalise(word) for word in self._words])

    def slots(self, heard: pd.DataFrame) -> list[Slot]:
        """From `text` and `probability` of one passage's words."""
        said = list(heard["text"])
        near = self._words[self._index.window([normalise(word) for word in said])]
        slots, done_said, done_near = list[Slot](), 0, None
        for ours, theirs in _pairs(self._gains(said, near), len(said), len(near)):
            skipped = near[done_near : theirs.start] if done_near is not None else None
            slots += self._departure(heard[done_said : ours.start], skipped)
            slots.append(self._either(heard[ours], near[theirs]))
            done_said, done_near = ours.stop, theirs.stop
        return slots + as_heard(heard[done_said:])

    def _departure(self, heard: pd.DataFrame, skipped: list[str] | None) -> list[Slot]:
        """What lies between two agreements. A short difference may be a slip or a mishearing."""
        if skipped is None or max(len(heard), len(skipped)) > _LONGEST_SLIP:
            return as_heard(heard)
        return [self._either(heard, skipped)] if len(heard) or skipped else []

    def _either(self, heard: pd.DataFrame, written: list[str]) -> Slot:
        said = list(heard["text"])
        likeness = self._likeness(said, written)
        if likeness == 1:
            return [([Candidate(word) for word in written], 1.0)]
        ours, theirs = (" ".join(map(normalise, words)) or "nothing" for words in (said, written))
        reason = f"heard '{ours}' where the script has '{theirs}'"
        kept = [replace(slot[0][0][0], doubt=0.9, reason=reason) for slot in as_heard(heard)]
        if not said:
            return [([], 1.0), ([Candidate(word, 0.9, reason) for word in written], _UNHEARD)]
        sure = float(np.clip(heard["probability"].min(), 0.01, 0.9999))
        odds = _READ_RIGHT * (1 - sure) / sure * (1 if likeness >= 0.4 else 0.01)
        if not all(self._pronouncer.lists(normalise(word)) for word in said):
            odds *= 10  # Misheard words are often no words at all.
        ratio = float(np.clip(odds**_LANGUAGE_WEIGHT, 1e-45, 1e45))
        replaced = [Candidate(word, max(sure, 0.3), reason) for word in written]
        return [(kept, min(1 / ratio, 1)), (replaced, min(ratio, 1))]

    def _gains(self, said: list[str], near: list[str]) -> dict[tuple[int, int], np.ndarray]:
        """{sizes of two groups of words: (said, near) gain of pairing the groups that start there}.

        That is the letters, or else the sounds, that agree less those that differ.
        """
        sizes = range(1, _MOST_JOINED + 1)
        ours, theirs = ({n: self._groups(words, n) for n in sizes} for words in (said, near))
        gains = {}
        for a, b in _GROUP_SIZES:
            if a <= len(said) and b <= len(near):
                by_form = [
                    np.maximum.outer([*map(len, x)], [*map(len, y)])
                    - 2 * cdist(x, y, scorer=Levenshtein.distance, dtype=np.int32)
                    for x, y in zip(ours[a], theirs[b], strict=True)
                ]
                gain = np.maximum(*by_form)
                gains[a, b] = np.where(gain > 0, gain - (a + b - 2), -np.inf)
        return gains

    def _groups(self, words: list[str], size: int) -> tuple[list[str], list[str]]:
        """The letters and the sounds of each `size` words in a row."""
        forms = [self._forms(word) for word in words]
        groups = [forms[at : at + size] for at in range(len(words) - size + 1)]
        letters, sounds = (["".join(f[k] for f in group) for group in groups] for k in (0, 1))
        return letters, sounds

    def _letters_and_sounds(self, word: str) -> tuple[str, str]:
        letters, ways = re.sub(r"\W", "", normalise(word)), self._pronouncer.ways(word)
        return letters, re.sub("[ˈˌː]", "", "".join(ways[0])) if ways else letters

    def _likeness(self, said: list[str], written: list[str]) -> float:
        """From 0 to 1, by the letters or else the sounds."""
        ours, theirs = (self._groups(words, len(words)) for words in (said, written))
        pairs = zip(ours, theirs, strict=True)
        return max(Levenshtein.normalized_similarity(a[0], b[0]) for a, b in pairs)


def _pairs(
    gains: dict[tuple[int, int], np.ndarray], n_said: int, n_near: int
) -> list[tuple[slice, slice]]:
    """The groups of words that are paired, in order: the best alignment, with a cost per gap."""
    # Row i and column j stand for the first i and j words.
    paired = np.full((n_said + 1, n_near + 1), -np.inf)  # the score if those end in a pair
    best = np.zeros_like(paired)  # the same, whatever was passed over since the last pair
    sizes = np.zeros((*paired.shape, 2), dtype=int)
    gap = min(_DEPARTURE, n_said - 1)  # A lone word has no neighbours to vouch for it.
    for i in range(1, n_said + 1):
        for (a, b), gain in gains.items():
            if a <= i:
                score = np.maximum(paired[i - a], best[i - a] - gap)[:-b] + gain[i - a]
                better = b + np.flatnonzero(score > paired[i, b:])
                paired[i, better], sizes[i, better] = score[better - b], (a, b)
        best[i] = np.maximum.accumulate(np.maximum(best[i - 1], paired[i]))
    pairs: list[tuple[slice, slice]] = []
    i, j, follows = n_said, n_near, False
    while follows or best[i, j] > 0:
        if not follows:
            i, j = divmod(int(paired[: i + 1, : j + 1].argmax()), j + 1)
        a, b = sizes[i, j]
        pairs.insert(0, (slice(i - a, i), slice(j - b, j)))
        i, j = i - a, j - b
        follows = paired[i, j] >= best[i, j] - gap
    return pairs


def _with_full_stops(text: str) -> Iterator[str]:
    """The words, with a full stop after a title or an item of a list."""
    lines = [line.strip() for line in without_broken_words(text).split("\n")]
    longest = max(map(len, lines))
    for line in lines:
        if words := written_words(line):
            is_open = not re.search(f"{SENTENCE_END}|[,;:]$", words[-1])
            yield from words[:-1]
            yield words[-1] + "." * (is_open and len(line) < max(_SHORT_LINE * longest, 40))
