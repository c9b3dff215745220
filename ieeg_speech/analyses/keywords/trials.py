"""The trials of one run, as events.tsv or a transcript lists them.

A trial table has a row per trial, in time order: `word`, `cue` (the listed time, in seconds) and
`reason` (why the trial is left out; empty if it is used). Later steps add columns and reasons.
"""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.events import is_bad
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.table import MISSING, column_key

PREPARATION = 0.5  # seconds before the first trial that do not count as rest
EXCLUDED = "excluded by keywords.exclude_where"


def trials_from_events(
    recording: Recording, settings: KeywordSettings, bad_events: str, sync_event: str | None
) -> pd.DataFrame:
    """Events that mark a bad segment or the start of the audio are no trials."""
    events = recording.events
    labels = _column(recording, settings.label_column, "label_column")
    trials = pd.DataFrame({"word": labels, "cue": events["onset"], "reason": ""})
    leave_out(trials, recording.marked_as_bad != "", "marked as bad in events.tsv")
    for column, value in settings.exclude_where.items():
        matches = _column(recording, column, "exclude_where") == value.lower()
        leave_out(trials, matches, EXCLUDED)
    trials = _wanted(trials[~_is_mark(events, bad_events, sync_event)], settings)
    where = recording.events_file or recording.path
    if trials.empty:
        raise InputError(
            where,
            f"it lists no trial. The labels in `{settings.label_column}` are "
            f"{recording.quoted(labels, 12)}.",
            "correct label_column, words or exclude under keywords, or set trials: transcript.",
        )
    if (twice := trials["cue"].duplicated()).any():
        cue = trials["cue"][twice].iloc[0]
        raise InputError(
            where,
            f"the trials {recording.quoted(trials['word'][trials['cue'] == cue])} "
            f"all start at {cue:g} s.",
            "delete the repeated row, or list labels that are no words in keywords.exclude.",
        )
    return trials


def trials_from_words(words: pd.DataFrame, settings: KeywordSettings) -> pd.DataFrame:
    """From the word table, whatever it says in `kept`: "up" and "back" are stop words."""
    trials = pd.DataFrame({"word": words["word"], "cue": words["onset"], "reason": ""})
    return _wanted(trials, settings)


def leave_out(trials: pd.DataFrame, which: pd.Series | np.ndarray, reason: str) -> None:
    """Give these trials a reason, in place, unless they already have one."""
    trials.loc[which & (trials["reason"] == ""), "reason"] = reason


def is_rest(trials: pd.DataFrame, settings: KeywordSettings) -> pd.Series:
    return trials["word"] == settings.rest_label.lower()


def task_start(trials: pd.DataFrame, settings: KeywordSettings) -> float:
    """The second of a run's first trial.

    A rest event or a one-off marker at the very start of the recording announces the rest before
    the task, and is passed over.
    """
    repeated = trials["word"].duplicated(keep=False)
    announces = is_rest(trials, settings) | (~repeated & repeated.any())
    early = trials["cue"] < PREPARATION + settings.rest_seconds / 2
    return float(trials["cue"][~(announces & early)].min())


def require_rest(where: str, seconds: float, settings: KeywordSettings) -> None:
    """Stop unless there are enough `seconds` of rest to recalibrate on."""
    if seconds < settings.rest_seconds / 2:
        raise InputError(
            where,
            f"it has {max(seconds, 0):.1f} s of usable rest before the first trial, and "
            f"recalibration needs at least {settings.rest_seconds / 2:g} s.",
            "set keywords.recalibrate: false, or lower keywords.rest_seconds. If the first event "
            "is no trial, list its label in keywords.exclude.",
        )


def _wanted(trials: pd.DataFrame, settings: KeywordSettings) -> pd.DataFrame:
    wanted = ~trials["word"].isin([*MISSING, *map(str.lower, settings.exclude)])
    if settings.words:
        wanted &= trials["word"].isin(map(str.lower, settings.words)) | is_rest(trials, settings)
    return trials[wanted].reset_index(drop=True)


def _is_mark(events: pd.DataFrame, bad_events: str, sync_event: str | None) -> np.ndarray:
    rows = events.reindex(columns=["trial_type", "value"], fill_value="").to_numpy()
    marks = [any(is_bad(label, bad_events) or label == sync_event for label in row) for row in rows]
    return np.array(marks, dtype=bool)


def _column(recording: Recording, name: str, option: str) -> pd.Series:
    """A column of the events as lower-case text."""
    if column_key(name) not in recording.events:
        raise InputError(
            recording.events_file or recording.path,
            f"its events have no column `{name}`, only {list(recording.events)}.",
            f"correct keywords.{option}.",
        )
    return recording.events[column_key(name)].astype(str).str.lower()
