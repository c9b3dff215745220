"""Any column of the word table, as numbers or as classes."""

import pandas as pd

from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.tables import OWN


def word_column(words: pd.DataFrame, name: str) -> pd.Series:
    """Floats, or else text. A word without a value has NaN.

    Args:
        name: As in the transcript, or else as in the word table.
    """
    present = [column for column in words if words[column].notna().any()]
    found = OWN + name if OWN + name in words else name
    if found not in present:
        own = [column.removeprefix(OWN) for column in present if column.startswith(OWN)]
        raise NotApplicable(
            f"The words have no column `{name}`. The transcript adds {', '.join(own) or 'none'} to "
            "those of words.tsv."
        )
    values = words[found].astype(object)
    if values.dropna().map(lambda value: isinstance(value, str | bool)).any():
        # One recording's file may hold only numbers where another's has text too.
        return values.map(lambda v: f"{v:g}" if isinstance(v, float) else str(v), "ignore")
    return pd.to_numeric(values).astype(float)
