"""A recording's events on its true clock, and the stretches that they mark as bad."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.pauses import true_time
from ieeg_speech.inputs.signal_file import Mark, SignalFile
from ieeg_speech.inputs.table import MISSING, numbers, read_rows

_SOUNDS_BAD = re.compile(r"(?i)(?<![a-z])bad(?![a-z])|art[ei]fact")
_SAME_MOMENT = 0.01  # seconds


def read_events(path: Path, duration: float) -> pd.DataFrame:
    """`onset` and `duration` in seconds. All other columns are text, and `trial_type` is there."""
    return events_of_rows(read_rows(path, ["onset"]), path, duration)


def events_of_rows(rows: pd.DataFrame, path: Path, duration: float) -> pd.DataFrame:
    rows = rows.assign(**{name: "" for name in ("duration", "trial_type") if name not in rows})
    times = {name: numbers(rows, name, path) for name in ("onset", "duration")}
    events = rows.assign(**times).dropna(subset="onset").fillna({"duration": 0.0})
    # A cropped recording leaves some events behind its end, but not most, and not this far.
    if len(events) and events["onset"].median() > 20 * duration + 600:
        raise InputError(
            path,
            f"onsets reach {events['onset'].max():g} in a recording of {duration:.0f} s. "
            "They are probably milliseconds or samples.",
            "write onset and duration in seconds.",
        )
    return events.sort_values("onset", kind="stable")


def with_spans(
    events: pd.DataFrame, spans: Mapping[str, tuple[str, str]]
) -> tuple[pd.DataFrame, list[str]]:
    """Add an event from each onset code to the offset code after it, and warn of lone codes."""
    added, warnings = [], []
    for label, (begin, end) in spans.items():
        starts, ends = events[has_code(events, begin)], events["onset"][has_code(events, end)]
        stops = np.append(ends, np.inf)[np.searchsorted(ends, starts["onset"], side="right")]
        closed = np.isfinite(stops) & (stops <= np.append(starts["onset"], np.inf)[1:])
        lengths = (stops - starts["onset"]).round(9)
        added.append(starts.assign(duration=lengths, trial_type=label)[closed])
        added[-1][added[-1].columns.intersection(["value"])] = "n/a"
        if not len(starts) == len(ends) == closed.sum() > 0:
            warnings.append(
                f"{len(starts)} events {begin!r} and {len(ends)} events {end!r} make only "
                f"{closed.sum()} spans {label!r}. Check recordings.spans."
            )
    joined = pd.concat([events, *added], ignore_index=True) if spans else events
    return joined.sort_values("onset", kind="stable"), warnings


def has_code(events: pd.DataFrame, code: str) -> pd.Series:
    """In `trial_type` or `value`. 401 and 401.0 are one code."""
    cells = events.filter(["trial_type", "value"]).astype(str)
    return cells.isin([code, f"{code}.0"]).any(axis=1)


def counts_stored_time(events: pd.DataFrame, file: SignalFile, rate: float) -> bool | None:
    """Whether events.tsv leaves the pauses out, as converters do. None if nothing tells."""
    first = min((pause.at for pause in file.pauses if pause.added), default=np.inf)
    later = events[events["onset"] >= first]
    onsets = later["onset"].to_numpy()
    if not len(later) or onsets.max() > file.seconds + _SAME_MOMENT:
        return False
    marks = np.array([mark.onset for mark in file.marks if "New Segment" not in mark.label])
    as_true, as_stored = (
        sum(np.abs(marks - time).min(initial=1) < _SAME_MOMENT for time in times)
        for times in (onsets, true_time(onsets, file.pauses))
    )
    if as_true != as_stored:
        return bool(as_stored > as_true)
    samples = pd.to_numeric(later.reindex(columns=["sample"])["sample"], errors="coerce") / rate
    if samples.isna().all():
        return None
    if (samples - onsets).abs().median() >= _SAME_MOMENT:
        return False
    # Where the file's marks are in true time, converters work the sample out from the onset.
    return True if file.marks_were_stored else None


def as_marks(events: pd.DataFrame, names: Collection[str]) -> list[Mark]:
    """A mark for each label in `trial_type` and in `value`, with the channels in `channel`."""
    columns, marks = ["onset", "duration", "trial_type", "value", "channel"], []
    for onset, duration, *labels, cell in events.reindex(columns=columns, fill_value="").to_numpy():
        named = [cell] if cell in names else re.split(r"\s*[,;|]\s*", cell.strip("[]"))
        channels = tuple(n.strip("'\"") for n in named if n.lower() not in (*MISSING, "all"))
        marks += [Mark(onset, duration, label, channels) for label in labels if label]
    return marks


def is_bad(label: str, pattern: str) -> bool:
    # MNE reads a BrainVision marker as "Comment/BAD_movement".
    return bool(re.search(pattern, label) or re.search(pattern, label.partition("/")[2]))


def unused_bad_labels(marks: list[Mark], pattern: str) -> list[str]:
    """Those that sound like an artefact, but that `pattern` does not match."""
    labels = dict.fromkeys(mark.label for mark in marks if mark.duration > 0)
    return [label for label in labels if _SOUNDS_BAD.search(label) and not is_bad(label, pattern)]
