"""Which events make the trials of each contrast. `check` and the job both decide it here."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ieeg_speech.analyses.responses.epochs import Epochs
from ieeg_speech.analyses.responses.events import as_label, choose_events, listed_events
from ieeg_speech.analyses.responses.settings import BASELINE, ResponseSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inputs.accounts import event_reasons
from ieeg_speech.inputs.ledger import Account, entries
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.results import Results, note, stacked
from ieeg_speech.store.signal import Signal

_FEWEST_TRIALS, _FEWEST_PER_GROUP = 8, 4
_A_PHASE = (0.12, 0.9)  # share of the events; a label this common is a part of every trial
_MARGIN = 0.5  # seconds of band power that a gap costs on each side
Groups = Sequence[list[str]]


def contrasts(settings: ResponseSettings) -> dict[str, Groups]:
    return {BASELINE: [settings.labels], **settings.contrasts}


def has_label(events: pd.DataFrame, labels: Sequence[str], among: pd.DataFrame) -> pd.Series:
    """A label that none `among` all events has is a tag, as in MNE: `word` covers `word/noun`."""
    present, wanted = set(among["label"]), set(map(as_label, labels))
    tags = [set(label.split("/")) for label in wanted - present]
    tagged = [own for own in present if any(tag <= set(own.split("/")) for tag in tags)]
    return events["label"].isin([*wanted, *tagged])


def choose_trials(
    events: pd.DataFrame, placed: pd.DataFrame, groups: Groups
) -> tuple[pd.DataFrame, list[str]]:
    """Those of the `placed` events that are in one group, with `first` for the first; warnings."""
    absent = [x for group in groups for x in group if not has_label(events, [x], events).any()]
    typo = [f"No event has the labels {absent}. Those that there are: {_shown(events)}."]
    members = (placed[has_label(placed, group, events)] if group else placed for group in groups)
    trials = pd.concat(
        own.drop_duplicates("at").assign(first=not k) for k, own in enumerate(members)
    )
    trials = trials.drop_duplicates("at", keep=False).sort_values("at")  # One cannot be both.
    counts = [trials["first"].sum(), (~trials["first"]).sum()][: len(groups)]
    if sum(counts) < _FEWEST_TRIALS or min(counts) < _FEWEST_PER_GROUP:
        few = f"Too few events lie in usable signal: {' and '.join(map(str, counts))}."
        raise NotApplicable(" ".join([few, *typo * bool(absent)]))
    return trials, typo * bool(absent)


def untested(name: str, reason: NotApplicable, settings: ResponseSettings) -> pd.DataFrame:
    """The note on one contrast of several. If it is the only one, the analysis is skipped."""
    if not settings.contrasts:
        raise reason
    return note("warning", f"The contrast {name} could not be tested. {reason}")


def plan_trials(
    epochs: Epochs,
    recordings: Sequence[Recording],
    words: pd.DataFrame | None,
    settings: ResponseSettings,
    sync_event: str | None,
) -> tuple[pd.DataFrame, str, Results]:
    """The event table, its kind, and `entries` and `notes` on those that are no trials."""
    listed = [listed_events(recording, settings, sync_event) for recording in recordings]
    events, kind = choose_events(pd.concat(listed or [pd.DataFrame()]), words, settings)
    events = events.reset_index(drop=True)
    named = [label for groups in contrasts(settings).values() for g in groups for label in g]
    wanted = events[has_label(events, named, events)] if settings.labels else events
    placed, accounts = epochs.place(wanted), []
    offered = {recording.name: (event_reasons(recording) == "").sum() for recording in recordings}
    for run in epochs.binned.runs:
        n_listed, n_wanted = ((table["recording"] == run).sum() for table in (events, wanted))
        bins = placed["at"][placed["recording"] == run]
        account = Account(run, "event", offered[run] if kind == "events" else n_listed, "responses")
        account.drop("start of the audio", account.n_read - n_listed)
        account.drop("of other labels", n_listed - n_wanted)
        fix = "Check the bad segments, or shorten responses.baseline or responses.window."
        account.drop(
            "with a gap or an end of the recording in the epoch", n_wanted - len(bins), fix
        )
        account.drop("at the same time as another", bins.duplicated().sum())
        accounts.append(account)
    if kind != "events":  # Words have their own entries.
        return events, kind, {"notes": entries(*accounts)["notes"]}
    return events, kind, stacked([entries(*accounts), {"notes": _pooled(events, named, settings)}])


def foreseen_notes(
    recordings: Sequence[Recording],
    reads_events: bool,
    words: pd.DataFrame | None,
    settings: ResponseSettings,
    sync_event: str | None,
) -> pd.DataFrame:
    """What the job will say of its trials, from a stand-in signal that has only the known gaps."""
    rate, runs = 100.0, {}
    for recording in recordings:
        runs[recording.name] = run = np.resize([0.0, 0.0, 1.0], round(recording.duration * rate))
        for first, last in np.array(recording.bad_spans) / recording.rate:
            start, stop = (max(round(t * rate), 0) for t in (first - _MARGIN, last + _MARGIN))
            run[start:stop] = np.nan
    lengths = {name: len(run) for name, run in runs.items()}
    epochs = Epochs(Signal(np.hstack([*runs.values()])[None], rate, [""], lengths), settings)
    listing = recordings if reads_events else []
    events, _, about = plan_trials(epochs, listing, words, settings, sync_event)
    placed, notes = epochs.place(events), [about["notes"]]
    for name, groups in contrasts(settings).items():
        try:
            notes.append(note("warning", *choose_trials(events, placed, groups)[1]))
        except NotApplicable as reason:
            notes.append(untested(name, reason, settings))
    return pd.concat(notes)


def _pooled(events: pd.DataFrame, named: list[str], settings: ResponseSettings) -> pd.DataFrame:
    """Words and sentences may well be pooled, but hardly the fixation cross with the word."""
    if settings.labels or events["label"].nunique() < 2:
        return note("info")
    shares = events["label"][~has_label(events, named, events)].value_counts() / len(events)
    text = (
        f"The response against baseline pools {events['label'].nunique()} kinds of event: "
        f"{_shown(events)}. If only some are trials, name those in responses.labels."
    )
    return note("warning" if shares.between(*_A_PHASE).any() else "info", text)


def _shown(events: pd.DataFrame) -> str:
    if "private" in events and events["private"].eq(True).any():
        return "the file's own annotations, which `check` lists"
    return str(list(events["label"].value_counts().index[:12]))
