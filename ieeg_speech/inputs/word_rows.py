"""From a table's rows to words: which rows, which column, and how many rows make one word."""

import re
from collections import Counter
from collections.abc import Mapping
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import TIERED
from ieeg_speech.inputs.own_columns import PIECES, own_columns
from ieeg_speech.inputs.table import MISSING, column_key, numbers

COLUMNS = {
    "word": ["word", "item", "text", "token", "label", "trial_type"],
    "onset": ["onset", "start", "start_time", "begin", "tmin", "xmin"],
    "offset": ["offset", "end", "end_time", "stop", "tmax", "xmax"],
}
TIMES = ["onset", "offset"]
NAME_THE_COLUMNS = "name the table's columns under speech.columns."
# Aligners' marks for silence and noise, anything in brackets, and bare punctuation.
_PAUSE = re.compile(r"sp|sil|spn|n/a|<.*>|\{.*\}|\[.*\]|\(.*\)|[\W_]*", re.I | re.S)
# Speech whose word is unknown, which is no pause.
UNKNOWN_WORD = re.compile(
    r"[<\[{(](unk|unknown|oov|unintelligible|inaudible|onverstaanbaar|bracketed)[>\]})]", re.I
)
# What `trial_type` says of a row, where the word itself is in another column.
_KINDS = {
    "word": "words?|woord(en)?",
    "phone": "phones?|phonemes?",
    "other": "syllables?|sentences?|fixation|instructions?",
}
_WORD_NUMBER = re.compile("word_?(idx|index|onset)")
_FEW_LABELS = 8
_ROUNDING, _OVERLAP, _TOUCHING, _LONGEST_PHONE = 0.005, 0.02, 0.1, 0.3  # seconds


def spoken(frame: pd.DataFrame) -> pd.DataFrame:
    """In order, without pauses."""
    is_spoken = [bool(UNKNOWN_WORD.fullmatch(t) or not _PAUSE.fullmatch(t)) for t in frame["text"]]
    return frame.loc[is_spoken].sort_values("onset", kind="stable", ignore_index=True)


def without_untimed(
    words: pd.DataFrame, path: Path, tally: Counter[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The words that have both times, and a warning if others were spoken. `tally` counts those."""
    timed = words[TIMES].notna().all(axis=1)
    lost, total = spoken(words[~timed])["text"], len(spoken(words))
    tally["without a time"] += len(lost)
    named = ", ".join(map(repr, lost[:5]))
    text = f"{len(lost)} of its {total} words have no time of their own ({named})"
    if len(lost) > total / 2:
        raise InputError(path, f"{text}.", "give each word an onset and an offset.")
    return words[timed], [f"In {path.name}, {text}, and were left out."] * bool(len(lost))


def rows_are_of_words(transcript: Path, speech: SpeechSettings) -> bool:
    """Whether `speech.rows` can choose among its words. A recogniser's have only a `speaker`."""
    if transcript.suffix.lower() == ".json":
        return {*map(column_key, speech.rows)} == {"speaker"}
    return transcript.suffix.lower() not in TIERED


def matching(rows: pd.DataFrame, wanted: Mapping[str, list[str]], path: Path) -> pd.DataFrame:
    """The rows that `speech.rows` chooses."""
    for name, patterns in wanted.items():
        if column_key(name) not in rows:
            raise InputError(
                path, f"it has no column `{name}`, only {list(rows)}.", "correct speech.rows."
            )
        cells = rows[column_key(name)].astype(str)
        chosen = [any(fnmatchcase(c.lower(), p.lower()) for p in patterns) for c in cells]
        if not any(chosen):
            cause = f"no row has {patterns} in `{name}`, which holds {list(cells.unique()[:12])}."
            raise InputError(path, cause, "correct speech.rows.")
        rows = rows[chosen]
    return rows


def timed_rows(
    rows: pd.DataFrame, names: dict[str, list[str]], path: Path, fix: str
) -> pd.DataFrame:
    """`text`, `onset` and `offset`, each from the first of its `names` that is a column."""
    found = {}
    for role, candidates in names.items():
        candidates = candidates + ["duration"] * (candidates == COLUMNS["offset"])
        present = [key for key in map(column_key, candidates) if key in rows]
        if not present:
            raise InputError(path, f"none of {list(rows)} is the {role} column.", fix)
        found[role] = present[0]
    onset, offset = (numbers(rows, found[role], path) for role in TIMES)
    if found["offset"] == "duration":
        offset = onset + offset
    return pd.DataFrame({"text": rows[found["word"]], "onset": onset, "offset": offset})


def words_of_rows(
    rows: pd.DataFrame, speech: SpeechSettings, path: Path
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame], list[str], Counter[str]]:
    """The parts of a `Transcript`. It has a `phone` tier if the rows give one.

    Overlaps stay: recognisers give them, and two people may speak at once. The table's other
    columns come along.
    """
    given = speech.columns.model_dump()
    names = {role: [given[role]] if given[role] else usual for role, usual in COLUMNS.items()}
    kinds = _kinds(rows)
    column = next((key for key in map(column_key, names["word"]) if key in rows), None)
    is_guess = column == "trial_type" and not given["word"] and not speech.rows
    unknown = kinds == ""
    if column == "trial_type" and not given["word"] and (kinds == "word").any():
        column, kinds = _beside_trial_type(rows[kinds == "word"], path), kinds.replace("", "other")
    timed = timed_rows(rows, names | {"word": [column or names["word"][0]]}, path, NAME_THE_COLUMNS)
    timed[TIMES] /= 1000 if speech.time_unit == "ms" else 1
    tiers = {"phone": timed[kinds == "phone"].dropna()} if column != "word" else {}
    are_words = kinds.isin(["word", ""])
    if column == "word":  # There, "sentence" may be the condition in which a word was said.
        are_words |= (kinds == "other") & ~timed["text"].str.contains(" ")
    chosen = matching(rows, speech.rows, path) if speech.rows else rows[are_words]
    passed_over = rows[unknown & ~are_words & timed["text"].str.fullmatch(r"[^\W\d_]{2,}")]
    lost = Counter[str]()
    timed, warnings = without_untimed(timed.loc[chosen.index], path, lost)
    timed, are_interleaved = _word_by_word(timed)
    rest = rows.loc[timed.index].drop(columns=column)
    word_of, phones = _word_numbers(timed, rest)
    words = timed.groupby(word_of).agg({"text": "first", "onset": "first", "offset": "max"})
    times = map(column_key, [*names["onset"], *names["offset"], "duration"])
    own = own_columns(rest.drop(columns=[*times], errors="ignore"), word_of, path)
    words = words.join(own)
    if are_interleaved and len(words) < len(timed) and (at_once := _at_once(words)).any():
        warnings.append(
            f"In {path.name}, two sources overlap in time, for {at_once.sum()} words. Each was "
            "put together from its own rows. If only one source counts, choose it with speech.rows."
        )
        # Phones are given to words by their time, which would mix the two.
        phones = None if phones is None else phones[~word_of.map(at_once)]
    if phones is not None:
        tiers = {"phone": phones.sort_values("onset", kind="stable")}
    words = spoken(words)
    if len(passed_over) > len(words) / 4 and not speech.rows:
        warnings.append(
            f"Of {path.name}, only the rows `word` were read, not {len(passed_over)} of the kinds "
            f"{list(passed_over['trial_type'].unique()[:5])}. Choose them with speech.rows."
        )
    if is_guess and column == "trial_type" and 0 < words["text"].nunique() < min(4, len(words)):
        warnings.append(
            f"The words of {path.name} were taken from `trial_type`, and are only "
            f"{list(words['text'].unique())}. If those are kinds of event, set speech.columns.word."
        )
    return words, {kind: tier for kind, tier in tiers.items() if len(tier)}, warnings, lost


def _kinds(rows: pd.DataFrame) -> pd.Series:
    """Each row's key in _KINDS, or "". In a story, "word" and "sentence" are words like any."""
    kinds = pd.Series("", rows.index)
    labels = next(
        (rows[name] for name in ("trial_type", "type", "tier") if name in rows), kinds + ""
    )
    for kind, pattern in _KINDS.items():
        kinds[labels.str.fullmatch(pattern, case=False)] = kind
    are_kinds = (kinds == "word").any() and (
        labels.nunique() <= _FEW_LABELS or (kinds != "").mean() > 0.25
    )
    return kinds if are_kinds else pd.Series("", rows.index)


def _beside_trial_type(rows: pd.DataFrame, path: Path) -> str:
    values = rows.reindex(columns=["value"], fill_value="")["value"]
    if (values.str.contains(r"[^\W\d_]") & ~values.isin(MISSING)).mean() > 0.5:
        return "value"
    raise InputError(
        path,
        f"`trial_type` says which rows are words, but not which of {list(rows)} holds the word.",
        "set speech.columns.word.",
    )


def _word_by_word(timed: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """The rows in order of time, unless that parts the rows of one word; and whether it would.

    That happens with two talkers. Their rows may come one talker after the other, or else each
    row starts where one of the same word ends.
    """
    by_time = timed.sort_values("onset", kind="stable")
    chains, last = list[int](), dict[str, tuple[float, int]]()
    for row, (text, onset, offset) in enumerate(by_time[["text", *TIMES]].to_numpy()):
        end, chain = last.get(text, (np.nan, row))
        is_next = row and chains[-1] == chain and onset - end < _TOUCHING
        chains.append(chain if is_next or abs(onset - end) < _ROUNDING else row)
        last[text] = offset, chains[-1]

    def n_words(rows: pd.DataFrame) -> int:
        text = rows["text"].mask(rows["text"].isin(MISSING)).ffill()  # on its first phone only
        gaps = rows["onset"] - rows["offset"].shift()
        follows = gaps.between(-_OVERLAP, _LONGEST_PHONE) | (rows["onset"].diff() == 0)
        return int((~((text == text.shift()) & follows)).sum())

    orders = [by_time, timed.sort_index(), by_time.iloc[np.argsort(chains, kind="stable")]]
    best = min(orders, key=n_words)
    return best, best is not by_time


def _at_once(words: pd.DataFrame) -> pd.Series:
    """True for the words that overlap another."""
    words = words.sort_values("onset", kind="stable")
    late = words["onset"] < words["offset"].cummax().shift() - _OVERLAP
    return late | (words["offset"] > words["onset"].shift(-1) + _OVERLAP)


def _word_numbers(timed: pd.DataFrame, rest: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame | None]:
    """The word of each row per token or per phone, and the phones if a column names them."""
    labels = next((rest[name] for name in ("phone", "phoneme") if name in rest), None)
    before, text = timed.shift(), timed["text"]
    if (timed["onset"] == timed["offset"]).all():
        touching = timed["onset"] - before["onset"] < _LONGEST_PHONE
    else:
        touching = timed["onset"] - before["offset"] < _TOUCHING
    touching &= timed["onset"] >= before["onset"]  # Otherwise another source begins.
    if labels is not None:  # The word may stand on its first phone's row only.
        unnamed = text.isin(MISSING) & ~labels.str.fullmatch(_PAUSE) & touching
        text = text.mask(unnamed & (unnamed.mean() > 0.3)).ffill()
    same = text == text.shift()
    continues = copies = same & (timed[TIMES] == before[TIMES]).all(axis=1)
    follows = same & touching & ~copies
    # Without a column of phones, only many words that all come in brief rows can tell.
    brief = (timed["offset"] - timed["onset"]).median() < _LONGEST_PHONE / 2
    per_phone = follows.mean() > 0.3 and (labels is not None or (brief and text.nunique() > 20))
    numbers = [
        rest[name] for name in rest if _WORD_NUMBER.fullmatch(name) and rest[name].nunique() > 2
    ]
    if per_phone and numbers:
        continues = copies | (same & (numbers[0] == numbers[0].shift()))
    elif per_phone:
        continues = copies | follows
        continues &= labels is None or ~_said_again(text, labels, (~continues).cumsum())
    elif pieces := [rest[name] for name in PIECES if name in rest]:
        continues = copies | (follows & _unfinished(text, pieces[0], follows))
    phones = timed.assign(text=labels) if per_phone and labels is not None else None
    return (~continues).cumsum(), phones


def _unfinished(words: pd.Series, pieces: pd.Series, follows: pd.Series) -> np.ndarray:
    """(rows,) True where the pieces before it spell only the beginning of the same word."""
    found, spelt = [], ""
    for word, piece, may_continue in zip(words, pieces, follows, strict=True):
        whole, part = (re.sub("[\\W_\u0120]", "", text).lower() for text in (word, piece))
        found.append(bool(may_continue and whole.startswith(spelt + part) and (spelt or not part)))
        spelt = spelt + part if found[-1] else part
    return np.array(found, dtype=bool)


def _said_again(words: pd.Series, phones: pd.Series, groups: pd.Series) -> np.ndarray:
    """(rows,) True where "the the" begins anew: too many phones, and the first one returns."""
    starts, labels = np.zeros(len(words), dtype=bool), phones.to_numpy()
    for rows in groups.groupby(groups).indices.values():
        letters = len(words.iloc[rows[0]])
        least, last = max(letters // 2, min(letters, 2)), rows[0]
        for row in rows[1:] if len(rows) > letters else ():
            if labels[row] == labels[rows[0]] and min(row - last, rows[-1] + 1 - row) >= least:
                starts[row], last = True, row
    return starts
