"""The targets that are read off the phone table, or off a column of the word table."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.articulation import articulation
from ieeg_speech.language.word_columns import word_column
from ieeg_speech.language.word_values import FEWEST_WORDS, WordValues
from ieeg_speech.stats.order import inseparable

_LEVELS = 5
_MOST_DISPUTED = 0.2  # of a subject's labels; annotators differ, and speakers a little


@dataclass(frozen=True)
class WordLabels(WordValues):
    """Classes that claim nothing about meaning. They are `ordered` if they stand for numbers."""

    ordered: bool = False


def phone_labels(words: pd.DataFrame, phones: pd.DataFrame, target: str) -> WordLabels:
    """Each word's first phone for the target `phonemes`, or else its `manner` or `place`.

    Only the first has a known time if the phones come from a lexicon.
    """
    if words["phones_from"].isna().all():
        raise NotApplicable("The words have no phones: give a phone tier, or speech.phones.")
    if target == "phonemes" and words["phones_from"].nunique() > 1:
        raise NotApplicable(
            "Some recordings have annotated phones and others a lexicon's, so the same phoneme "
            "would have two names. Annotate all of them, or decode manner or place."
        )
    words = words.reset_index(drop=True)
    labels = pd.Series(np.nan, words.index, dtype=object)
    for recording, own in phones.sort_values("onset").groupby("recording"):
        said = words[words["recording"] == recording]
        names = own["phone"] if target == "phonemes" else articulation(own["phone"])[target]
        middles = np.r_[(own["onset"] + own["offset"]) / 2, np.inf]
        first = np.searchsorted(middles, said["onset"])
        within = (middles[first] <= said["offset"]).to_numpy()
        labels[said.index[within]] = names.to_numpy()[first[within]]
    return _as_classes(words[labels.notna()], labels.dropna())


def column_labels(words: pd.DataFrame, name: str) -> WordLabels:
    """Text gives its classes. Numbers are cut into five levels that are equally common."""
    words = words[words["kept"]].reset_index(drop=True)
    values = word_column(words, name).dropna()
    words = words.loc[values.index]
    labels = _as_levels(words, values) if values.dtype == float else _as_classes(words, values)
    runs, times = words["recording"].factorize()[0], words["onset"].to_numpy(dtype=float)
    if len(labels.classes) > 1 and (cause := inseparable(labels.values, runs, times)):
        raise NotApplicable(f"The column `{name}` cannot be told from the {cause}.")
    return labels


def require_common_labels(labels: WordLabels, words: dict[str, pd.DataFrame]) -> None:
    """Subjects who are decoded together need one label per word. `words` are lined up."""
    given = np.full((len(words), len(next(iter(words.values())))), np.nan)
    for own, rows in zip(given, words.values(), strict=True):
        values, known = labels.look_up(rows)
        own[known] = values
        own[rows["sequence"].to_numpy() < 0] = np.nan
    first = given[np.isfinite(given).argmax(axis=0), np.arange(given.shape[1])]
    for subject, own in zip(words, given, strict=True):
        known = np.isfinite(own)
        if known.sum() >= FEWEST_WORDS and (share := (own != first)[known].mean()) > _MOST_DISPUTED:
            raise NotApplicable(
                f"The subjects do not share this target: {share:.0%} of the words of {subject} "
                "have another label than in the subjects before. Each is only decoded alone."
            )


def _as_classes(words: pd.DataFrame, labels: pd.Series) -> WordLabels:
    names, numbers = np.unique(labels.to_numpy(dtype=str), return_inverse=True)
    return WordLabels(words, numbers, names.tolist())


def _as_levels(words: pd.DataFrame, values: pd.Series) -> WordLabels:
    distinct, numbers = np.unique(values, return_inverse=True)
    if len(distinct) <= _LEVELS:
        return WordLabels(words, numbers, [f"{value:.15g}" for value in distinct], ordered=True)
    tops = np.unique(np.quantile(values, np.arange(1, _LEVELS) / _LEVELS, method="lower"))
    tops = tops[tops < distinct[-1]] if tops[0] < distinct[-1] else distinct[-2:-1]
    # The tables know a class by its name, so it gets the digits that tell it from the others.
    written = ([f"{top:.{digits}g}" for top in tops] for digits in range(4, 18))
    ends = next(texts for texts in written if len(set(texts)) == len(tops))
    names = [f"up to {ends[0]}", *map(" to ".join, pairwise(ends)), f"over {ends[-1]}"]
    return WordLabels(words, np.searchsorted(tops, values), names, ordered=True)
