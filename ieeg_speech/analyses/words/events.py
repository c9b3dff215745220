"""The columns of events.tsv, for the words that belong to each event."""

from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.inputs.own_columns import own_columns
from ieeg_speech.language.word_columns import EVENT
from ieeg_speech.store.tables import OWN


def event_columns(words: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """`event_<column>` for each row of a word table, but for columns that its transcript has.

    A word belongs to the events that hold its middle. An event that holds no word, such as a cue,
    lasts until the next one begins. Where events overlap, the latest that has a value gives it.

    Args:
        events: `onset` and `duration` in seconds, in time order, and other columns as text.
    """
    cells = events.drop(columns=["onset", "duration"]).fillna("").astype(str).reset_index(drop=True)
    if cells.empty:
        return pd.DataFrame(index=words.index)
    values = own_columns(cells, cells.index.to_series(), Path("events.tsv"))
    middles, starts = ((words["onset"] + words["offset"]) / 2).sort_values(), events["onset"]
    first, last = (middles.searchsorted(edge) for edge in (starts, starts + events["duration"]))
    following = np.r_[starts, np.inf][starts.searchsorted(starts, side="right")]
    last = np.where(last > first, last, middles.searchsorted(following))
    columns = {}
    for name in values.columns.difference(words.columns):
        event_of = np.full(len(words), -1)
        for event in np.flatnonzero(values[name].notna()):
            event_of[first[event] : last[event]] = event
        columns[EVENT + name.removeprefix(OWN)] = values[name].reindex(event_of).to_numpy()
    return pd.DataFrame(columns, middles.index).reindex(words.index).dropna(axis=1, how="all")
