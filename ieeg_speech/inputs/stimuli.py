"""Which stimulus each event presents, by a pattern over the columns of events.tsv."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import SOUND, STIM_FILE, event_fields
from ieeg_speech.inputs.ledger import TWICE, Account
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.table import MISSING, column_key
from ieeg_speech.inputs.word_rows import matching

TRANSCRIPT_ENDINGS = (".TextGrid", ".eaf", ".tsv", ".csv", ".json")
KINDS_OF_ROW = "rows of the kinds"
_LEAST_PLAYED = 0.75
_SILENT = r"(?i)\.(?:png|jpe?g|bmp|gif|tiff?|svg|webp|pdf|txt|html?)$|^none$"
_UNREADABLE = r"(?i)\.(?:mp4|m4[av]|aac|wm[av]|avi|mov|mkv|webm|mpe?g)$"


def presentations(
    recording: Recording, pattern: str, key: str, rows: Mapping[str, list[str]]
) -> tuple[pd.DataFrame, list[str], Account]:
    """`onset`, `duration` and `path` of the events that name a file, in order; and warnings.

    The account is of all events that name a stimulus other than a picture or a text.

    Args:
        key: The option under `speech` that holds `pattern`.
        rows: Which events count, as in `speech.rows`.
    """
    events, where = recording.usable_events, recording.events_file or recording.path
    fields = [STIM_FILE] if pattern == STIM_FILE else event_fields(pattern)
    if absent := [name for name in fields if column_key(name) not in events]:
        raise InputError(
            where,
            f"speech.{key} asks for `{absent[0]}`, but the events have only {list(events)}.",
            f"correct speech.{key}. It may also hold subject, session, task, run or stem.",
        )
    cells = events[[column_key(name) for name in fields]].astype(str)
    named = ~cells.apply(lambda column: column.str.lower().isin(MISSING)).any(axis=1)
    if pattern == STIM_FILE:
        named &= ~cells[STIM_FILE].str.contains(_SILENT)
    account = Account(recording.name, "sound", int(named.sum()))
    named &= events.index.isin(matching(events, rows, where).index)
    account.drop("not chosen by speech.rows", account.n_read - named.sum())
    values = pd.Series([*map(tuple, cells[named].to_numpy())], cells.index[named], dtype=object)
    files = {
        v: _file(recording, pattern, key, dict(zip(fields, v, strict=True))) for v in {*values}
    }
    found = events.loc[named, ["onset", "duration", "trial_type"]].assign(
        path=[files[v] for v in values]
    )
    lacking = values[found["path"].isna()]
    listed = recording.quoted(" ".join(value) for value in lacking) if len(lacking) else "no sound"
    if found["path"].isna().all():
        raise InputError(
            where,
            f"no event names a file by speech.{key}: {pattern}. They name: {listed}.",
            f"put the files there, or correct speech.{key}.",
        )
    warning = (
        f"In {recording.name}, {len(lacking)} events have no file by speech.{key}, {listed}, and "
        "count as silence. If they are no speech, choose the others with speech.rows."
    )
    if key == "audio" and any(re.search(_UNREADABLE, value[0]) for value in lacking):
        warning += " Save the sound of a video or AAC file beside it, as wav under the same name."
    account.drop("without a file that can be read", len(lacking))
    found = found.dropna().drop_duplicates(["onset", "path"])
    account.drop(TWICE, account.n_used - len(found))
    warnings = [warning] * bool(len(lacking))
    before = found.shift()
    restated = (found["path"] == before["path"]) & (found["trial_type"] != before["trial_type"])
    if restated.mean() > 1 / 3 and not rows:
        warnings.append(
            f"In {recording.name}, {KINDS_OF_ROW} {recording.quoted(found['trial_type'])} "
            "name the same stimulus in turn, and each presents it anew. If only one does, choose "
            "it with speech.rows."
        )
    return found, warnings, account


def playings(rows: pd.DataFrame, length: float, may_last_longer: bool = False) -> np.ndarray | None:
    """When a stimulus was started, from the rows that name it. None if that is unclear.

    Rows that follow too soon are passages of one playing, if together they are as long as it is.
    """
    starts, slack = [], max(0.25, 0.02 * length)
    while len(rows):
        starts.append(start := float(rows["onset"].iloc[0]))
        within = rows.iloc[:1]
        if (rows["onset"].iloc[1:] < start + _LEAST_PLAYED * length).any():
            within = rows[rows["onset"] < start + length - slack / 5]
            excess = (within["onset"] + within["duration"]).max() - start - length
            if excess < -slack or (excess > slack and not may_last_longer):
                return None
        rows = rows.iloc[len(within) :]
    return np.array(starts)


def stimulus_name(path: Path, recording: Recording) -> str:
    """Its place in the dataset, since stimuli in two folders may share a name."""
    root = recording.source.root
    inside = path.relative_to(root) if path.is_relative_to(root) else Path(*path.parts[-2:])
    return inside.with_suffix("").as_posix().removeprefix("stimuli/")


def _file(recording: Recording, pattern: str, key: str, cells: dict[str, str]) -> Path | None:
    source = recording.source
    bare = {name: re.sub(_UNREADABLE, "", cell) for name, cell in cells.items()}
    if pattern != STIM_FILE:
        return source.find(pattern, cells) or source.find(pattern, bare)
    if key == "audio" and re.search(SOUND, cells[STIM_FILE]):
        # BIDS promises this file, so its absence is an error when it is opened.
        return source.find("stimuli/{stim_file}", cells) or source.fill(
            "stimuli/{stim_file}", cells
        )
    endings = [".wav"] if key == "audio" else TRANSCRIPT_ENDINGS
    beside = (source.find(f"stimuli/{{stim_file}}{end}", bare) for end in endings)
    return next(filter(None, beside), None)
