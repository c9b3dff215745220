"""Match words between readings of one text by sequence alignment."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from rapidfuzz.distance import Indel, Levenshtein

_SHORTEST_MATCH = 2  # A lone shared word is usually chance: "de" in an off-script remark.
_PHRASE = 5  # words


def match(first: Sequence[str], second: Sequence[str]) -> np.ndarray:
    """(pairs, 2) positions of the same word in the same place, in order.

    Skipped, repeated and off-script words stay unmatched and do not shift the rest.
    """
    left, right = _as_numbers(first, second)
    pairs: list[list[int]] = []
    for block in Indel.editops(left, right).as_matching_blocks():
        pairs += [[block.a + step, block.b + step] for step in range(block.size)]
    _join_strays(pairs, left, right)
    found = np.array(pairs, dtype=int).reshape(-1, 2)
    stretch = np.cumsum(np.any(np.diff(found, axis=0, prepend=-2) != 1, axis=1))
    # A lone word between two one-word slips is still in its place.
    close = np.diff(found, axis=0, prepend=-1, append=[[len(left), len(right)]]).max(axis=1) <= 2
    return found[(np.bincount(stretch)[stretch] >= _SHORTEST_MATCH) | (close[:-1] & close[1:])]


def _join_strays(pairs: list[list[int]], left: list[int], right: list[int]) -> None:
    """Where a word could pair with either of two occurrences, take the one beside its neighbour."""
    for step in (1, -1):
        order = range(1, len(pairs)) if step == 1 else range(len(pairs) - 2, -1, -1)
        for at in order:
            (a, b), (near_a, near_b) = pairs[at], pairs[at - step]
            beyond = pairs[at + step] if 0 <= at + step < len(pairs) else None
            if beyond != [a + step, b + step] and (
                left[near_a + step] == right[near_b + step] == left[a]
            ):
                pairs[at] = [near_a + step, near_b + step]


def match_most(readings: Sequence[Sequence[str]]) -> np.ndarray:
    """(words, readings) positions of the words that over half of them have in the same place.

    It is -1 where a reading lacks the word. Any reading may, the first one too.
    """
    text = np.array(readings[0], dtype=object)
    positions = np.full((len(text), len(readings)), -1)
    positions[:, 0] = np.arange(len(text))
    for column, reading in enumerate(readings[1:], start=1):
        ours, theirs = match(list(text), reading).T
        positions[ours, column] = theirs
        new = np.setdiff1d(np.arange(len(reading)), theirs)
        places = np.r_[0, ours + 1][np.searchsorted(theirs, new)]
        text = np.insert(text, places, np.array(reading, dtype=object)[new])
        added = np.where(np.arange(len(readings)) == column, new[:, None], -1)
        positions = np.insert(positions, places, added, axis=0)
    common = (positions >= 0).mean(axis=1) > 0.5
    text, positions = text[common], positions[common]
    # Everyone's slips have cluttered the text on the way, and hidden some matches.
    for column, reading in enumerate(readings if len(readings) > 2 and len(text) else ()):
        ours, theirs = match(list(text), reading).T
        positions[:, column] = -1
        positions[ours, column] = theirs
    return positions[(positions >= 0).mean(axis=1) > 0.5]


class ScriptIndex:
    """Finds where a few words were read in a long text, in whatever order it was read."""

    def __init__(self, words: Sequence[str]) -> None:
        self._length = len(words)
        self._places: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for place, phrase in _phrases(words):
            self._places[phrase].append(place)

    def window(self, spoken: Sequence[str]) -> slice:
        """The part of the text that shares most of their rare phrases, with room for skips."""
        votes = np.zeros(self._length + 1)
        for _, phrase in _phrases(spoken):
            if places := self._places.get(phrase):
                votes[places] += len(phrase) / len(places)
        length = len(spoken) + 2
        middle = int(np.convolve(votes, np.hanning(2 * length + 1))[length:].argmax())
        return slice(max(middle - 2 * length, 0), middle + 2 * length)


def _phrases(words: Sequence[str]) -> Iterator[tuple[int, tuple[str, ...]]]:
    for size in (1, 2, 3):
        yield from enumerate(zip(*(words[k:] for k in range(size)), strict=False))


def in_script(spoken: Sequence[str], script: Sequence[str], trials: np.ndarray) -> np.ndarray:
    """(spoken,) whether each word was read from the script. `trials` numbers each word's trial.

    A script may list the trials in another order than they were presented in.
    """
    found = np.isin(np.arange(len(spoken)), match(spoken, script)[:, 0])
    if len(numbers := np.unique(trials)) > 1:
        index = ScriptIndex(script)
        for rows in (np.flatnonzero(trials == number) for number in numbers):
            words = [spoken[row] for row in rows.tolist()]
            near = script[index.window(words)]
            if len(words) == 1:
                found[rows] |= words[0] in near
            elif not found[rows].all():
                found[rows] = np.isin(np.arange(len(rows)), match(words, near)[:, 0])
    return found


def word_errors(corrected: Sequence[str], automatic: Sequence[str]) -> dict[str, float]:
    """`edit_counts`, and the edits' sum over the corrected words."""
    n_words, *edits = (counts := edit_counts(corrected, automatic)).values()
    return {**counts, "word_error_rate": sum(edits) / n_words}


def edit_counts(corrected: Sequence[str], automatic: Sequence[str]) -> dict[str, int]:
    edits = [edit.tag for edit in Levenshtein.editops(*_as_numbers(corrected, automatic))]
    return {
        "n_words": len(corrected),
        "substitutions": edits.count("replace"),
        "deletions": edits.count("delete"),
        "insertions": edits.count("insert"),
    }


def right_words(corrected: Sequence[str], automatic: Sequence[str]) -> np.ndarray:
    """(words, 2) positions in both of the words that `word_errors` counts as no error."""
    blocks = Levenshtein.editops(*_as_numbers(corrected, automatic)).as_matching_blocks()
    pairs = [(block.a + k, block.b + k) for block in blocks for k in range(block.size)]
    return np.array(pairs, dtype=int).reshape(-1, 2)


def _as_numbers(first: Sequence[str], second: Sequence[str]) -> tuple[list[int], list[int]]:
    numbers = {word: number for number, word in enumerate(dict.fromkeys([*first, *second]))}
    return [numbers[word] for word in first], [numbers[word] for word in second]


def places_in(text: list[str], again: list[str]) -> np.ndarray | None:
    """(words,) where each word of `again` stands in `text`. None unless it mostly repeats that."""
    first, second = ({*zip(*(t[k:] for k in range(_PHRASE)), strict=False)} for t in (text, again))
    if len(first & second) <= 0.3 * min(len(first), len(second)):
        return None
    pairs = match(text, again)
    if len(pairs) < min(len(text), len(again)) / 2:
        return None
    own = np.arange(len(again))
    return np.asarray(own + np.interp(own, pairs[:, 1], pairs[:, 0] - pairs[:, 1]).round(), int)
