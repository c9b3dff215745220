"""Words whose passage is known but not yet their times, from a recogniser or a transcript."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.language.passages import Passage, passages
from ieeg_speech.store.results import Results, stacked

_LONGEST_WORD = 3.0  # seconds
_SPEECH, _CUTS = ["start", "stop"], ["cut_start", "cut_stop"]


@dataclass(frozen=True)
class Heard:
    """`words` has `text`, with punctuation, and the recogniser's `probability`."""

    passage: Passage
    words: pd.DataFrame


def roughly_timed(words: pd.DataFrame, duration: float, where: Path) -> list[Heard]:
    """From `text`, `onset` and `offset` that may be off by a few tenths of a second."""
    if (end := words["offset"].max()) > duration + 1:
        cause = f"its words run to {end:.1f} s, but the audio ends at {duration:.1f} s."
        raise InputError(where, cause, "check that the two belong together, and the unit of time.")
    onsets = words["onset"].clip(0, duration).to_numpy()
    offsets = np.clip(words["offset"].to_numpy(), onsets, np.r_[onsets[1:], duration])
    # Whisper begins a word where the last one ended, however long the pause between them.
    found = passages(np.c_[np.maximum(onsets, offsets - _LONGEST_WORD), offsets], duration)
    ends = np.cumsum([len(passage.speech) for passage in found])
    sure = words[["text"]].assign(probability=1.0)
    return [
        Heard(passage, sure.iloc[end - len(passage.speech) : end])
        for passage, end in zip(found, ends, strict=True)
    ]


def as_tables(heard: dict[str, list[Heard]]) -> Results:
    return stacked(
        {
            "stretches": pd.DataFrame(
                np.hstack([one.passage.speech, one.passage.cuts]), columns=_SPEECH + _CUTS
            ).assign(sound=name, passage=number),
            "heard": one.words.assign(sound=name, passage=number),
        }
        for name, its in heard.items()
        for number, one in enumerate(its)
    )


def from_tables(tables: Results) -> dict[str, list[Heard]]:
    """By the name of the sound. One without speech is absent."""
    heard: dict[str, list[Heard]] = {}
    if "stretches" in tables:
        words = dict(iter(tables["heard"].groupby(["sound", "passage"])))
        for key, rows in tables["stretches"].groupby(["sound", "passage"]):
            passage = Passage(rows[_SPEECH].to_numpy(float), rows[_CUTS].to_numpy(float))
            its = words.get(key, tables["heard"][:0])[["text", "probability"]]
            heard.setdefault(key[0], []).append(Heard(passage, its))
    return heard
