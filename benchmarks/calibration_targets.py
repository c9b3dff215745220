"""False findings and power of the targets phonemes, manner, place, columns and speech."""

from null_brains import unit  # isort: skip

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from calibration_decoding import SETTINGS, STRENGTH, Row, counted, podcast, verdicts_row
from podcast import Podcast

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import OF_PHONES
from ieeg_speech.analyses.decoding.speech import decode_speech
from ieeg_speech.analyses.decoding.targets import TargetSource, load_target
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.inference.evidence import judged
from ieeg_speech.stats.verdicts import DECODED
from ieeg_speech.stimulus.spaces import Stimulus

COLUMNS = ["column_rarity", "column_block"]


@cache
def _task(heard: Podcast, target: str) -> tuple[Trials, TargetSource, Stimulus]:
    """`rarity` is a number that is half word frequency, and `block` changes every 30 s or so."""
    words, rng = heard.words, np.random.default_rng(0)
    own = rng.normal(size=words["word"].nunique())[words["word"].factorize()[0]]
    changes = np.searchsorted(rng.uniform(10, 50, 200).cumsum(), words["onset"])
    words = words.assign(
        rarity=own - unit(words["frequency"].to_numpy()), block=np.where(changes % 2, "A", "B")
    )
    source = load_target(target, [], {"words": words, "phones": heard.lexicon_phones})
    return Trials.from_words(words, SETTINGS), source, _stimulus(heard, target in OF_PHONES)


@cache
def _stimulus(heard: Podcast, of_phones: bool) -> Stimulus:
    return heard.described(SETTINGS.spaces_against("phonemes")) if of_phones else heard.stimulus


def verdict(heard: Podcast, own: Input, target: str, seed: int) -> str:
    """Judged alone, so that no correction over a grid shelters it."""
    if target == "speech":
        row = decode_speech(heard.words, own.signal, SETTINGS, own.clip_sd, seed)["decoding_speech"]
    else:
        trials, source, stimulus = _task(heard, target)
        inputs = {"01": replace(own, stimulus=stimulus)}
        problem = Problem(trials, inputs, source, "strict", SETTINGS, seed)
        row = decode(problem, "linear", 0.05, explain=False)["decoding"]
    return str(judged(row, row["p"], 0.05)["verdict"][0])


def _verdicts(heard: Podcast, follows: dict[str, float], target: str, count: int) -> list[str]:
    rngs = (np.random.default_rng([seed, *"".join(follows).encode()]) for seed in range(count))
    brains = (heard.input(heard.brain(follows, rng)) for rng in rngs)
    return [verdict(heard, own, target, seed) for seed, own in enumerate(brains)]


def false_claims(brain: str, count: int = 200) -> Iterator[Row]:
    """A brain that follows phonemes has them, and all but two kinds follow the speech."""
    targets = COLUMNS + OF_PHONES * (brain != "phonemes")
    for target in targets + ["speech"] * (brain in ("nothing", "drift")):
        given = _verdicts(podcast(600), {brain: STRENGTH}, target, count)
        yield verdicts_row(brain, target, given)


def power(count: int = 40) -> Iterator[Row]:
    cases = [(target, {"phonemes": 0.3, "envelope": 0.3}) for target in OF_PHONES]
    for target, follows in [*cases, ("speech", {"envelope": 0.3}), ("speech", {"envelope": 0.1})]:
        made = [given == DECODED for given in _verdicts(podcast(600), follows, target, count)]
        yield counted(", ".join(f"{kind} at r {r}" for kind, r in follows.items()), target, made)
