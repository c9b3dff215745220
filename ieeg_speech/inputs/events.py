"""A recording's events on its true clock, and the stretches that they mark as bad."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.pauses import true_time, without_long_pauses
from ieeg_speech.inputs.signal_file import Mark, SignalFile
from ieeg_speech.inputs.table import MISSING, numbers

_SOUNDS_BAD = re.compile(r"(?i)(?<![a-z])bad(?![a-z])|art[ei]fact")
# Columns that say what kind of event a row is, that flag it, and that hold what was said.
_DESCRIBES = re.compile(
    "(trial|event)_?(type|name|label|status)?|value|type|label|marker|status|quality|"
    "(annotation|description|comment|note)s?"
)
_FLAGS = re.compile("(is_?|has_?)?(bad|art[ei]facts?)(_?(type|trial|segment))?")
_REJECTS = re.compile("(is_?)?(excluded?|reject(ed)?|discard(ed)?)(_?trial)?")
_SPEECH = re.compile(r".*(word|lemma|item|text|token|sentence|transcript|stim|chan).*")
_UNSET = re.compile(r"(?i)0*[.,]?0*|-+|n/?a|nan|null|none|no?|f(alse)?|absent|clean|good|ok")
_SAME_MOMENT, _ROUNDED, _LATENCY = 0.01, 0.06, 0.5  # seconds


def events_of_rows(rows: pd.DataFrame, path: Path, duration: float) -> pd.DataFrame:
    """`onset` and `duration` in seconds. All other columns are text, and `trial_type` is there."""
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
    first = min((pause.at for pause in file.pauses if pause.length > 0), default=np.inf)
    later = events[events["onset"] >= first]
    onsets = later["onset"].to_numpy()
    if not len(later):
        return False
    moved = without_long_pauses(onsets, file.pauses)
    joins = [float(true_time(pause.at, file.pauses)) for pause in file.pauses if pause.skipped]
    if (np.isclose(moved[:, None], joins).any(axis=1) & (moved != onsets)).mean() > 0.5:
        return True  # Otherwise they would have happened while nothing was recorded.
    if onsets.max() > file.seconds + _SAME_MOMENT:
        return False
    marks = np.array([mark.onset for mark in file.marks if "New Segment" not in mark.label])
    as_true, as_stored = (
        sum(np.abs(marks - time).min(initial=1) < _SAME_MOMENT for time in times)
        for times in (moved, true_time(onsets, file.pauses))
    )
    if as_true != as_stored:
        return bool(as_stored > as_true)
    samples = _samples(later) / rate
    if samples.isna().all():
        return None
    if (samples - onsets).abs().median() >= _SAME_MOMENT:
        return False
    # Where the file's marks are in true time, converters work the sample out from the onset.
    return True if file.marks_were_stored else None


def disagreements(events: pd.DataFrame, file: SignalFile, rate: float) -> list[str]:
    """Where `sample`, or the file's own markers, put the listed events at other times."""
    texts, onsets = [], events["onset"].to_numpy()
    samples = _samples(events)
    if (stated := (samples > 0).to_numpy()).any():
        # Either column may leave the pauses out, and an EDF may have several rates.
        by_sample = samples.to_numpy()[stated] / np.unique([rate, *file.rates])[:, None]
        by_onset = onsets[stated], without_long_pauses(onsets[stated], file.pauses)
        readings = np.vstack([by_sample, true_time(by_sample, file.pauses)])
        apart = np.min([np.abs(readings - own).min(axis=0) for own in by_onset], axis=0)
        off = apart > max(_ROUNDED, 2 / rate)
        if off.mean() > 0.1 or apart[off].max(initial=0) > _LATENCY:
            texts.append(
                f"In events.tsv, `onset` and `sample` at {rate:g} Hz disagree in {off.sum()} of "
                f"{len(off)} rows, by a median of {np.median(apart[off]):.3g} s. `onset` was used. "
                "Find out which is right, and correct or remove the other."
            )
    marks = sorted(mark.onset for mark in file.marks if "New Segment" not in mark.label)
    if len(marks) == len(onsets) >= 5 and not file.pauses:
        shifts = onsets - marks
        if np.ptp(shifts) < _ROUNDED and abs(shift := np.median(shifts)) > _LATENCY:
            texts.append(
                f"Every onset in events.tsv lies {shift:+.3g} s from a marker in the file. "
                "events.tsv was used: check that it counts from the first sample."
            )
    return texts


def marked_as_bad(events: pd.DataFrame, pattern: str) -> pd.Series:
    """For each row, the column that marks it as a bad segment. Empty if none does."""
    found = pd.Series("", events.index, dtype=object)
    for column, cells in _text_columns(events).items():
        bad = [cell for cell in cells.unique() if _marks_bad(column, cell, pattern)]
        found[cells.isin(bad) & (found == "")] = column
    return found


def _marks_bad(column: str, cell: str, pattern: str) -> bool:
    if "=" in pattern and re.fullmatch(pattern, f"{column}={cell}"):
        return True
    if _FLAGS.fullmatch(column):
        return not _UNSET.fullmatch(cell) and is_bad("artefact", pattern)
    may_mark = _DESCRIBES.fullmatch(column) or cell.startswith("BAD_")
    return bool(may_mark) and is_bad(cell, pattern)


def unheeded_marks(events: pd.DataFrame, pattern: str) -> list[str]:
    """What sounds like an artefact but is not left out, as `pattern` would have to match it."""
    rows, found = events[marked_as_bad(events, pattern) == ""], list[str]()
    for column, cells in _text_columns(rows).items():
        if column in ("trial_type", "value"):
            found += filter(sounds_bad, cells[rows["duration"] > 0])
        elif _REJECTS.fullmatch(column):
            found += [f"{column}={cell}" for cell in cells.unique() if not _UNSET.fullmatch(cell)]
        elif not _SPEECH.fullmatch(column):
            # Of a comment only the one word is quoted, since the rest may name a person.
            words = filter(None, map(_SOUNDS_BAD.search, cells.unique()))
            found += [f"{column}={w[0] if w[0] == w.string else f'.*{w[0]}.*'}" for w in words]
    return list(dict.fromkeys(found))


def doubtful_marks(events: pd.DataFrame, columns: pd.Series, seconds: float) -> list[str]:
    """Warnings on marks that mask less, or more, than was probably meant.

    Args:
        columns: What `marked_as_bad` gives for these events.
        seconds: The longest that a mark can be.
    """
    texts, lengths = [], events["duration"][columns != ""]
    is_join = events["trial_type"].str.contains("(?i)boundary")
    if count := (events["duration"][(columns != "") & ~is_join] <= 0).sum():
        texts.append(
            f"{count} marks of bad segments in events.tsv have no positive duration, so only "
            "their first sample is masked. Give each its duration, or pair the marks of starts "
            "and ends in recordings.spans."
        )
    if lengths.max() > seconds + 1:
        texts.append(
            f"A bad segment in events.tsv lasts {lengths.max():g} s, longer than the recording. "
            "Check that the durations are in seconds."
        )
    for column, count in columns[columns.str.fullmatch(_FLAGS)].value_counts().items():
        if count > max(len(events) / 2, 1):
            texts.append(
                f"The column `{column}` of events.tsv marks {count} of {len(events)} events as "
                "bad. If some of those are good, write 0 or n/a there."
            )
    return texts


def _text_columns(events: pd.DataFrame) -> dict[str, pd.Series]:
    columns = dict.fromkeys(["trial_type", *events.columns.drop(["onset", "duration"])])
    texts = {column: events[column].fillna("").astype(str) for column in columns}
    if "value" in texts:  # There it holds what was said, which may well be "artifact".
        is_said = texts["trial_type"].str.lower().isin(["word", "sentence"])
        texts["value"] = texts["value"].mask(is_said & ~texts["value"].str.startswith("BAD_"), "")
    return texts


def _samples(events: pd.DataFrame) -> pd.Series:
    cells = events.reindex(columns=["sample"])["sample"].astype(str)
    return pd.to_numeric(cells.str.replace(r",0{1,2}$", "", regex=True), errors="coerce")


def as_marks(events: pd.DataFrame, names: Collection[str]) -> list[Mark]:
    """A mark per row, with the channels in its column `channel`."""
    marks, cells = [], events.filter(["channel", "channels"]).assign(none="").iloc[:, 0]
    for onset, duration, cell in zip(events["onset"], events["duration"], cells, strict=True):
        named = [cell] if cell in names else re.split(r"\s*[,;|]\s*", cell.strip("[]"))
        channels = [n.strip("'\"") for n in named if n.lower() not in (*MISSING, "all")]
        marks.append(Mark(onset, max(duration, 0), "", tuple(channels)))
    return marks


def is_bad(label: str, pattern: str) -> bool:
    # MNE reads a BrainVision marker as "Comment/BAD_movement", and a MEF note as "Note: BAD_...".
    return any(re.search(pattern, text) for text in (label, re.sub("^[^/]*/|^Note: ", "", label)))


def sounds_bad(label: str) -> bool:
    return bool(_SOUNDS_BAD.search(label))
