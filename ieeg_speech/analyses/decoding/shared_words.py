"""The words that most subjects have, lined up so that row k is the same word for all."""

import numpy as np
import pandas as pd

from ieeg_speech.language.matching import match_most
from ieeg_speech.language.repeats import with_stimuli

_OF_THE_READER = ["subject", "recording", "presentation", "onset"]


def shared_words(table: pd.DataFrame, in_any_order: bool) -> dict[str, pd.DataFrame]:
    """Each subject's rows for the words that over half of them have and keep.

    `sequence` is the word's place in the subject's speech, or -1 if they lack it. Such a row
    describes the word as another subject said it, at the time of this subject's nearest one.

    Args:
        in_any_order: Subjects may have had the same stimuli or runs in different orders.
    """
    table = _with_common_stimuli(table)
    orders = [table]
    if in_any_order and table["subject"].nunique() > 1:
        orders += [table.sort_values("in_common_order", kind="stable")]
    subjects = table["subject"].unique()
    rows = max((_matched(order, subjects) for order in orders), key=lambda at: (at >= 0).sum())
    # Stop words help to find the place in the text, so they are dropped only afterwards.
    rows = np.where(table["kept"].to_numpy(dtype=bool)[rows], rows, -1)
    rows = rows[(rows >= 0).mean(axis=1) > 0.5]
    anyones = rows[np.arange(len(rows)), (rows >= 0).argmax(axis=1)]
    return {
        str(subject): _filled(table, own, anyones, (table["subject"] == subject).argmax())
        for subject, own in zip(subjects, rows.T, strict=True)
    }


def has_repeats(rows: pd.DataFrame) -> bool:
    """Whether one subject had any of these words in two presentations of one stimulus."""
    own = rows[rows["sequence"] >= 0].drop_duplicates(["shown", "place"])
    return bool(own.duplicated(["same_as", "place"]).any())


def _with_common_stimuli(table: pd.DataFrame) -> pd.DataFrame:
    """Number the stimuli across subjects, and the k-th presentation of each alike for everyone."""
    table = table.reset_index(drop=True)
    table = table.assign(presentation=table.get("presentation", np.nan))
    runs = table.groupby(["subject", "recording"], sort=False).ngroup()
    table = with_stimuli(table.assign(recording=runs)).assign(recording=table["recording"])
    table["shown"] = table.groupby([runs, "presentation"], sort=False, dropna=False).ngroup()
    repetition = table.groupby(["subject", "same_as"])["shown"].rank(method="dense")
    return table.assign(in_common_order=table.groupby(["same_as", repetition], sort=False).ngroup())


def _matched(table: pd.DataFrame, subjects: np.ndarray) -> np.ndarray:
    """(words, subjects) index labels of the table, or -1."""
    readings = [table["word"][table["subject"] == subject] for subject in subjects]
    positions = match_most([list(reading) for reading in readings])
    labels = [np.r_[reading.index, -1] for reading in readings]
    return np.column_stack([own[at] for own, at in zip(labels, positions.T, strict=True)])


def _filled(table: pd.DataFrame, own: np.ndarray, anyones: np.ndarray, first: int) -> pd.DataFrame:
    """`own` and `anyones` are (words,) rows of the table, and `first` is the subject's first."""
    rows = table.loc[np.where(own >= 0, own, anyones)].reset_index(drop=True)
    if (lacking := own < 0).any():
        nearest = pd.Series(own).mask(lacking).ffill().bfill().fillna(first).astype(int)
        beside = table.loc[nearest, _OF_THE_READER].reset_index(drop=True)
        rows["offset"] += beside["onset"] - rows["onset"]
        rows[_OF_THE_READER] = beside
    return rows.assign(sequence=own)
