"""What a transcript says of each word beside its text and times, such as its part of speech."""

from pathlib import Path

import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.table import MISSING, numbers
from ieeg_speech.store.tables import OWN

PIECES = ("token", "hftoken", "piece", "subword", "syllable")


def own_columns(rows: pd.DataFrame, word_of: pd.Series, path: Path) -> pd.DataFrame:
    """A row per word. A word of several rows has the values of its first that is no punctuation.

    Args:
        rows: Cells of text, without the columns of the word and its times.
        word_of: Each row's word.
    """
    piece = next((rows[name] for name in PIECES if name in rows), pd.Series("a", rows.index))
    is_mark = ~piece.str.replace("\u0120", "").map(lambda text: any(map(str.isalnum, text)))
    chosen = is_mark.groupby(word_of).idxmin()
    typed = pd.DataFrame({name: _typed(rows.loc[chosen], name, path) for name in rows}, chosen)
    return typed.set_axis(chosen.index).dropna(axis=1, how="all").add_prefix(OWN)


def _typed(rows: pd.DataFrame, name: str, path: Path) -> object:
    try:
        return numbers(rows, name, path)
    except InputError:
        return rows[name].mask(rows[name].str.lower().isin(MISSING)).to_numpy()
