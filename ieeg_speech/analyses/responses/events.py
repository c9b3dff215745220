"""The moments to which responses are locked.

An event table has `recording`, `onset` and `duration` in seconds, and a `label` in lower case.
Where `private` is true, the label is an annotation of the signal file, which no note may quote.
"""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.inputs.accounts import event_reasons
from ieeg_speech.inputs.events import has_code
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.table import column_key
from ieeg_speech.language.word_columns import word_column
from ieeg_speech.store.files import PathLike

_ENOUGH = 20  # events, to be taken for a study's trials


def listed_events(
    recording: Recording, settings: ResponseSettings, sync_event: str | None = None
) -> pd.DataFrame:
    """Those that may be trials, which the audio's start is not."""
    events = recording.events[event_reasons(recording) == ""]
    events = events[~has_code(events, sync_event)] if sync_event else events
    where, private = recording.events_file or recording.path, recording.events_are_annotations
    return labelled_events(events, recording.name, settings, where).assign(private=private)


def labelled_events(
    events: pd.DataFrame, run: str, settings: ResponseSettings, where: PathLike
) -> pd.DataFrame:
    """From rows like those of events.tsv."""
    column = column_key(settings.label_column or "trial_type")
    if column not in events and settings.events in ("auto", "events") and len(events):
        raise InputError(
            where,
            f"its events have no column `{settings.label_column}`, only {list(events)}.",
            "correct responses.label_column. For a column of the words, set events: words.",
        )
    labels = events.reindex(columns=[column])[column]
    return _table(run, events["onset"], events["duration"], labels)


def choose_events(
    listed: pd.DataFrame, words: pd.DataFrame | None, settings: ResponseSettings
) -> tuple[pd.DataFrame, str]:
    """The event table, and which of `responses.events` it holds."""
    kinds = {"events": listed}
    if words is not None and len(words):
        labels = _word_labels(words, settings, has_trials=len(listed) > 0)
        kinds["speech_onsets"] = _speech_onsets(words, labels, settings.pause_seconds)
        kinds["words"] = _of_words(words, words["offset"], labels)
    kind: str = settings.events
    if kind == "auto" and (settings.contrasts or settings.labels) and len(listed):
        kind = "events"
    elif kind == "auto":
        enough = (kind for kind, events in kinds.items() if len(events) >= _ENOUGH)
        kind = next(enough, max(kinds, key=lambda kind: len(kinds[kind])))
    if not len(kinds.get(kind, ())):
        lack = "events.tsv lists no trial" if kind == "events" else "there is no transcript"
        raise NotApplicable(f"There is nothing to lock responses to: {lack}.")
    return kinds[kind], kind


def _word_labels(words: pd.DataFrame, settings: ResponseSettings, has_trials: bool) -> pd.Series:
    """Under `auto`, the label column is that of the trials, if there are any."""
    is_of_trials = has_trials if settings.events == "auto" else settings.events == "events"
    if settings.label_column and not is_of_trials:
        return word_column(words, column_key(settings.label_column))
    return words["word"]


def _speech_onsets(words: pd.DataFrame, labels: pd.Series, pause_seconds: float) -> pd.DataFrame:
    said_until = words.groupby("recording", sort=False)["offset"].cummax()
    silence = words["onset"] - said_until.groupby(words["recording"]).shift()
    begins = silence.fillna(np.inf) >= pause_seconds
    ends = said_until.groupby(begins.cumsum()).transform("last")
    return _of_words(words, ends, labels)[begins.to_numpy()]


def _of_words(words: pd.DataFrame, ends: pd.Series, labels: pd.Series) -> pd.DataFrame:
    return _table(words["recording"], words["onset"], ends - words["onset"], labels)


def _table(
    run: pd.Series | str, onset: pd.Series, duration: pd.Series, labels: pd.Series
) -> pd.DataFrame:
    table = pd.DataFrame({"onset": onset, "duration": duration}).astype(float)
    return table.assign(recording=run, label=[as_label(label) for label in labels])


def as_label(value: object) -> str:
    """Whatever the case, and 401 and 401.0 are one code."""
    return str(value).strip().lower().removesuffix(".0")
