"""Timed words from a TextGrid, a table or a recogniser's JSON."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recognisers import read_recognised
from ieeg_speech.inputs.table import column_key, numbers, read_rows
from ieeg_speech.inputs.textgrid import read_tiers, tiers_of_kind, word_tier

# Aligners' marks for silence and noise, anything in brackets, and bare punctuation.
_PAUSE = re.compile(r"sp|sil|spn|n/a|<.*>|\{.*\}|\[.*\]|\(.*\)|[\W_]*", re.I | re.S)
_COLUMNS = {
    "word": ["word", "item", "text", "token", "label", "trial_type"],
    "onset": ["onset", "start", "start_time", "begin", "tmin", "xmin"],
    "offset": ["offset", "end", "end_time", "stop", "tmax", "xmax"],
}
_LONGEST_TYPICAL_WORD = 20.0  # seconds; a median above this means another unit


@dataclass(frozen=True)
class Transcript:
    """Attributes:
    words: `text`, `onset`, `offset` in seconds on the file's clock, in order, without pauses.
    tiers: The same for a `phone`, `syllable` or `sentence` tier, where the file has one.
    """

    path: Path
    words: pd.DataFrame
    tiers: dict[str, pd.DataFrame] = field(default_factory=dict)


def read_transcript(path: Path, speech: SpeechSettings | None = None) -> Transcript:
    speech = speech or SpeechSettings()
    if path.suffix.lower() == ".textgrid":
        words, tiers = _from_textgrid(path, speech.tier)
    elif path.suffix.lower() == ".json":
        return Transcript(path, _spoken(read_recognised(path)))
    else:
        words, tiers = _from_table(path, speech), {}
    if speech.time_unit == "ms":
        for frame in (words, *tiers.values()):
            frame[["onset", "offset"]] /= 1000
    if words.empty:
        raise InputError(path, "it holds no words.", "check speech.tier or speech.columns.")
    durations = words["offset"] - words["onset"]
    if (durations < 0).any():
        text, onset, offset = words[durations < 0].iloc[0]
        raise InputError(
            path,
            f"{text!r} ends ({offset:g}) before it starts ({onset:g}).",
            "correct its times. A column of lengths must be named `duration`.",
        )
    if durations.median() > _LONGEST_TYPICAL_WORD:
        raise InputError(
            path,
            f"a typical word lasts {durations.median():g} s, so times are probably milliseconds.",
            "set speech.time_unit: ms.",
        )
    return Transcript(path, words, tiers)


def read_phones(path: Path, speech: SpeechSettings) -> pd.DataFrame:
    """`text`, `onset` and `offset` in seconds, from a table with a row per phone."""
    columns = _COLUMNS | {"word": ["phone", "phoneme", *_COLUMNS["word"][1:]]}
    phones = _timed_rows(path, columns, "name its columns phone, onset and offset.").dropna()
    if speech.time_unit == "ms":
        phones[["onset", "offset"]] /= 1000
    return phones


def _spoken(frame: pd.DataFrame) -> pd.DataFrame:
    is_spoken = [not _PAUSE.fullmatch(text) for text in frame["text"]]
    return frame.loc[is_spoken].sort_values("onset", kind="stable", ignore_index=True)


def _from_textgrid(path: Path, wanted: str | None) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    tiers = read_tiers(path)
    chosen = word_tier(tiers, wanted, path)
    others = {}
    for kind in ("phone", "syllable", "sentence"):
        found = tiers_of_kind(tiers, kind)
        if len(found) == 1 and found[0] != chosen:
            try:
                intervals = found[0].intervals()
            except InputError:
                continue  # These tiers only refine the words; the spelling stands in for them.
            # "@" and "{" are vowels in SAMPA, not punctuation.
            others[kind] = intervals if kind == "phone" else _spoken(intervals)
    return chosen.without_overlaps(_spoken(chosen.intervals())), others


def _from_table(path: Path, speech: SpeechSettings) -> pd.DataFrame:
    """Overlaps stay: recognisers give them, and two people may speak at once."""
    given = speech.columns.model_dump()
    names = {role: [given[role]] if given[role] else usual for role, usual in _COLUMNS.items()}
    words = _timed_rows(path, names, "name the table's columns under speech.columns.")
    untimed = _spoken(words[words.isna().any(axis=1)].assign(line=lambda frame: frame.index))
    if len(untimed):
        raise InputError(
            path,
            f"line {untimed['line'].min()} is the first of {len(untimed)} words without a time.",
            "give each word an onset and an offset, or delete its row.",
        )
    return _spoken(words)


def _timed_rows(path: Path, names: dict[str, list[str]], fix: str) -> pd.DataFrame:
    rows = read_rows(path, names["onset"], fix)
    found = {}
    for role, candidates in names.items():
        candidates = candidates + ["duration"] * (candidates == _COLUMNS["offset"])
        present = [key for key in map(column_key, candidates) if key in rows]
        if not present:
            raise InputError(path, f"none of {list(rows)} is the {role} column.", fix)
        found[role] = present[0]
    onset, offset = (numbers(rows, found[role], path) for role in ("onset", "offset"))
    if found["offset"] == "duration":
        offset = onset + offset
    return pd.DataFrame({"text": rows[found["word"]], "onset": onset, "offset": offset})
