"""Timed words from a TextGrid, an ELAN file, a table or a recogniser's JSON."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.elan import read_elan_tiers
from ieeg_speech.inputs.recognisers import read_recognised
from ieeg_speech.inputs.table import read_rows
from ieeg_speech.inputs.textgrid import Tier, read_tiers, tiers_beside, word_tier
from ieeg_speech.inputs.word_rows import (
    COLUMNS,
    NAME_THE_COLUMNS,
    TIMES,
    rows_are_of_words,
    spoken,
    timed_rows,
    without_untimed,
    words_of_rows,
)

NO_WORDS = "it holds no words."
_TIERED = {".textgrid": read_tiers, ".eaf": read_elan_tiers}
_LONGEST_TYPICAL_WORD = 20.0  # seconds; a median above this means another unit
_SAMPA_VOWELS = re.compile(r"^[\"'%]?[@{}&]:?$")  # Elsewhere they would be bare punctuation.


@dataclass(frozen=True)
class Transcript:
    """Attributes:
    words: `text`, `onset`, `offset` in seconds on the file's clock, in order, without pauses. A
        table's other columns follow.
    tiers: The same for a `phone`, `syllable` or `sentence` tier, where the file has one.
    lost: How many more words it had, by the reason that they are not among `words`.
    """

    path: Path
    words: pd.DataFrame
    tiers: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    lost: Counter[str] = field(default_factory=Counter)


def is_table(path: Path) -> bool:
    return path.suffix.lower() not in (*_TIERED, ".json")


def read_transcript(path: Path, speech: SpeechSettings | None = None) -> Transcript:
    speech = speech or SpeechSettings()
    if is_table(path):
        onset = [speech.columns.onset] if speech.columns.onset else COLUMNS["onset"]
        return from_rows(read_rows(path, onset, NAME_THE_COLUMNS), speech, path)
    if path.suffix.lower() == ".json":
        rows, lost = speech.rows if rows_are_of_words(path, speech) else {}, Counter[str]()
        words, warnings = read_recognised(path, speech.tier, rows, lost)
        return _checked(Transcript(path, spoken(words), {}, warnings, lost))
    transcript = _from_tiers(_TIERED[path.suffix.lower()](path), speech.tier, path)
    if speech.time_unit == "ms" and path.suffix.lower() == ".textgrid":
        for frame in (transcript.words, *transcript.tiers.values()):
            frame[TIMES] /= 1000
    return _checked(transcript)


def read_transcript_if_spoken(
    path: Path, speech: SpeechSettings | None = None
) -> Transcript | None:
    """None for a file without words, as that of a noise or a catch trial."""
    try:
        return read_transcript(path, speech)
    except InputError as error:
        if error.args[1] == NO_WORDS:
            return None
        raise


def from_rows(rows: pd.DataFrame, speech: SpeechSettings, path: Path) -> Transcript:
    """From a table whose cells are text."""
    return _checked(
        Transcript(path, *words_of_rows(rows, speech, path)), of_spans=speech.rows != {}
    )


def read_phones(path: Path, speech: SpeechSettings) -> pd.DataFrame:
    """`text`, `onset` and `offset` in seconds, from a table with a row per phone."""
    columns = COLUMNS | {"word": ["phone", "phoneme", *COLUMNS["word"][1:]]}
    fix = "name its columns phone, onset and offset."
    phones = timed_rows(read_rows(path, columns["onset"], fix), columns, path, fix).dropna()
    phones[TIMES] /= 1000 if speech.time_unit == "ms" else 1
    return phones


def _checked(transcript: Transcript, of_spans: bool = False) -> Transcript:
    """With `of_spans`, the rows may be whole stretches of speech, and so be long."""
    path, words = transcript.path, transcript.words
    if words.empty:
        raise InputError(path, NO_WORDS, "check speech.tier or speech.columns.")
    durations = words["offset"] - words["onset"]
    if (durations < 0).any():
        text, onset, offset = words.loc[durations < 0, ["text", *TIMES]].iloc[0]
        raise InputError(
            path,
            f"{text!r} ends ({offset:g}) before it starts ({onset:g}).",
            "correct its times. A column of lengths must be named `duration`.",
        )
    if durations.median() > _LONGEST_TYPICAL_WORD * (5 if of_spans else 1):
        raise InputError(
            path,
            f"a typical word lasts {durations.median():g} s, so times are probably milliseconds.",
            "set speech.time_unit: ms.",
        )
    return transcript


def _from_tiers(tiers: list[Tier], wanted: str | None, path: Path) -> Transcript:
    chosen, others, doubts = word_tier(tiers, wanted, path), {}, []
    for kind in ("phone", "syllable", "sentence"):
        found = tiers_beside(chosen, tiers, kind)
        if len(found) > 1:
            doubts.append(
                f"{path.name} has {len(found)} {kind} tiers that could belong to the words of "
                f"tier {chosen.number}, so none was used. Name the right one like the word tier."
            )
        elif found and found[0] != chosen:
            try:
                intervals = found[0].intervals().dropna()
            except InputError as error:
                # These tiers only refine the words; the spelling stands in for them.
                doubts.append(f"{error.in_short()} That tier was not used.")
                continue
            vowels = intervals["text"].astype(str).str.replace(_SAMPA_VOWELS, "e", regex=True)
            others[kind] = intervals if kind == "phone" else spoken(intervals.assign(text=vowels))
    lost = Counter[str]()
    words, warnings = without_untimed(chosen.intervals(), path, lost)
    return Transcript(path, chosen.without_overlaps(spoken(words)), others, warnings + doubts, lost)
