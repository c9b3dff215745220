"""Forced alignment: time words and phones with PocketSphinx's English hidden Markov models.

Other languages borrow the nearest English phones, which is enough to find boundaries.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from pocketsphinx import Decoder

from ieeg_speech.language.alphabets import english_phones
from ieeg_speech.language.passages import RATE
from ieeg_speech.language.pronouncer import Phones, Pronouncer
from ieeg_speech.language.spelling import UNKNOWN, normalise
from ieeg_speech.signals.denoising import without_steady_noise

_FRAME_RATE = 100
# Acoustic likelihoods treat every frame as independent evidence, so priors must be this extreme.
_REPEAT, _LONGEST_REPEAT = 1e-35, 3  # the prior of saying the last words again, and how many
_OMIT = 1e-40  # the prior that a word was not said at all


@dataclass(frozen=True)
class Candidate:
    """A word that may have been said. `doubt` is from 0 to 1, for the given `reason`."""

    text: str
    doubt: float = 0.0
    reason: str = ""
    probability: float = 1.0  # the recogniser's, unless the script vouches for the word


# The readings that one place in a passage may have, each with its prior. A reading may be empty.
Slot = list[tuple[list[Candidate], float]]
Arc = tuple[int, int, float, str]  # from one state to another, with a prior, by a word


@dataclass(frozen=True)
class Aligned:
    """Attributes:
    phones: Empty if the word's pronunciation is unknown.
    edges: (phones + 1,) seconds, or else the word's onset and offset.
    fit: The acoustic log likelihood per frame, in the aligner's own units. Higher is better.
    slot: The number of its slot. It falls back where the speaker repeats words.
    """

    word: Candidate
    phones: Phones
    edges: np.ndarray
    fit: float
    slot: int


def align(samples: np.ndarray, slots: list[Slot], pronouncer: Pronouncer) -> list[Aligned]:
    """The likeliest of the readings in (samples,) at RATE. Empty if none of them fits."""
    words, arcs = _grammar(slots)
    ways = [pronouncer.ways(word.text) or [()] for word in words]
    homes = [number for number, slot in enumerate(slots) for reading, _ in slot for _ in reading]
    if not words or not np.abs(samples).max() > 0:
        return []
    sound = _as_pcm(without_steady_noise(samples / np.abs(samples).max()))
    for decoder in _searches(sound, [word.text for word in words], ways, arcs):
        with suppress(RuntimeError):  # The second pass can fail where the first barely did not.
            return list(_aligned(decoder, sound, words, ways, homes))
    return []


def word_spans(samples: np.ndarray, words: list[str], pronouncer: Pronouncer) -> np.ndarray:
    """(words, 2) seconds of just these words in a long (samples,). Empty if they do not fit."""
    arcs = [(number, number + 1, 1.0, str(number)) for number in range(len(words))]
    ways = [pronouncer.ways(word) or [()] for word in words]
    for decoder in _searches(_as_pcm(samples), words, ways, arcs) if words else ():
        found = [(w.start_frame, w.end_frame + 1) for w in decoder.seg() if w.word[0].isdigit()]
        if len(found) == len(words):
            return np.array(found) / _FRAME_RATE
    return np.empty((0, 2))


def _as_pcm(samples: np.ndarray) -> bytes:
    return bytes((30_000 * samples / np.abs(samples).max()).astype("<i2").tobytes())


def _searches(
    sound: bytes, words: list[str], ways: list[list[Phones]], arcs: list[Arc]
) -> Iterator[Decoder]:
    """Decoders that have found a path through the grammar, in which each word is its number."""
    # A narrow search is quick, and a wide one finds a way through what the models do not expect.
    for beam in (1e-60, 1e-200):
        beams = dict.fromkeys(["beam", "wbeam", "pbeam"], beam)
        decoder = Decoder(
            samprate=RATE, lm=None, dict=None, bestpath=False, loglevel="FATAL", **beams
        )
        for number, its_ways in enumerate(ways):
            for variant, way in enumerate(its_ways, start=1):
                models = [model for phone in way for model in english_phones(phone)]
                name = f"{number}({variant})".removesuffix("(1)")
                decoder.add_word(name, " ".join(models or _by_letters(words[number])), False)
        end = max(arc[1] for arc in arcs)
        decoder.add_fsg("passage", decoder.create_fsg("passage", 0, end, arcs))
        decoder.activate_search("passage")
        _decode(decoder, sound)
        if decoder.hyp():
            yield decoder


def _grammar(slots: list[Slot]) -> tuple[list[Candidate], list[Arc]]:
    """All candidates, and the arcs of a finite-state grammar over them.

    Word n leads to state n + 1. State 0 is the start, and the one after the last word's the end.
    """
    words: list[Candidate] = []
    steps: dict[tuple[int, int], float] = {}  # (state, word): prior
    open_states = {0: 1.0}
    for slot in slots:
        reached: dict[int, float] = {}
        for reading, prior in [*slot, ([], _OMIT)]:
            states = {state: p * prior for state, p in open_states.items()}
            for word in reading:
                steps |= {(state, len(words)): p for state, p in states.items()}
                words.append(word)
                states = {len(words): 1.0}
            reached |= {
                s: p for s, p in states.items() if p > max(reached.get(s, 0), _OMIT**2 / 10)
            }
        open_states = reached
    for last in range(len(words)):
        for first in range(last, max(last - _LONGEST_REPEAT, -1), -1):
            steps[last + 1, first] = _REPEAT
            if (first, first) not in steps:
                break
    arcs = [(state, word + 1, prior, str(word)) for (state, word), prior in steps.items()]
    endings = [
        (a, len(words) + 1, p * open_states[b], w) for a, b, p, w in arcs if b in open_states
    ]
    return words, arcs + endings


def _decode(decoder: Decoder, sound: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()


def _aligned(
    decoder: Decoder,
    sound: bytes,
    words: list[Candidate],
    ways: list[list[Phones]],
    slots: list[int],
) -> Iterator[Aligned]:
    """A second pass times the phones within the words that the first has found."""
    decoder.set_alignment()
    _decode(decoder, sound)
    for entry in decoder.get_alignment():
        if not (name := re.fullmatch(r"(\d+)(?:\((\d+)\))?", entry.name)):
            continue  # silence or noise
        number = int(name[1])
        way = ways[number][int(name[2] or 1) - 1]
        starts = [model.start for model in entry]
        firsts = [0, *accumulate(len(english_phones(phone)) for phone in way[:-1])]
        edges = np.r_[np.take(starts, firsts), entry.start + entry.duration] / _FRAME_RATE
        yield Aligned(words[number], way, edges, entry.score / entry.duration, slots[number])


def _by_letters(text: str) -> list[str]:
    """Rough, but enough to hold an unknown word's place between known ones."""
    if text == UNKNOWN:
        return ["+SPN+"]  # the acoustic model's phone for any speech
    return english_phones(normalise(text)) or ["AH"] * len(normalise(text))
