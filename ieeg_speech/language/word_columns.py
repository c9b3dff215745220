"""Any column of the word table, as numbers or as classes."""

from collections.abc import Container

import pandas as pd

from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.tables import OWN

EVENT = "event_"  # before the columns of events.tsv


def column_named(name: str, columns: Container[str]) -> str:
    """The word table's column that `column_<name>` means."""
    return next((full for full in (OWN + name, name, EVENT + name) if full in columns), name)


def word_column(words: pd.DataFrame, name: str) -> pd.Series:
    """Floats, or else text. A word without a value has NaN.

    Args:
        name: As in the transcript, or else as in the word table, or else as in events.tsv.
    """
    present = [column for column in words if words[column].notna().any()]
    found = column_named(name, words.columns)
    if found not in present:
        own = [c.removeprefix(kind) for c in present for kind in (OWN, EVENT) if c.startswith(kind)]
        raise NotApplicable(
            f"The words have no column `{name}`. The transcript and events.tsv add "
            f"{', '.join(own) or 'none'} to those of words.tsv."
        )
    values = words[found].astype(object)
    if values.dropna().map(lambda value: isinstance(value, str | bool)).any():
        # One recording's file may hold only numbers where another's has text too.
        return values.map(lambda v: f"{v:.15g}" if isinstance(v, float) else str(v), "ignore")
    return pd.to_numeric(values).astype(float)
