"""A vector or a class for each spoken word that has one."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.arrays import load_arrays, save_arrays
from ieeg_speech.store.files import PathLike

FEWEST_WORDS = 10


@dataclass(frozen=True)
class WordValues:
    """Attributes:
    words: `recording`, `position` and `word`, as in the word table.
    values: (words, dimensions) float32 vectors, or (words,) numbers into `classes`.
    """

    words: pd.DataFrame
    values: np.ndarray
    classes: list[str] = field(default_factory=list)

    def look_up(self, words: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The values of those rows of a word table that have one, and a mask of these rows."""
        key = ["recording", "position"]
        rows = pd.MultiIndex.from_frame(self.words[key]).get_indexer(
            pd.MultiIndex.from_frame(words[key])
        )
        return self.values[rows[rows >= 0]], rows >= 0

    def per_word(self) -> pd.DataFrame:
        """Each distinct word's mean vector, indexed by word, the most frequent first."""
        means = pd.DataFrame(self.values).groupby(self.words["word"].to_numpy()).mean()
        return means.loc[self.words["word"].value_counts(sort=True).index]

    def save(self, path: PathLike) -> None:
        words = self.words[["recording", "position", "word"]].astype(object).to_dict("list")
        save_arrays(path, {"values": self.values}, {"words": words, "classes": self.classes})

    @classmethod
    def load(cls, path: PathLike) -> Self:
        arrays, description = load_arrays(path)
        return cls(pd.DataFrame(description["words"]), arrays["values"], description["classes"])


def unit_length(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def require_distinct_words(kept: pd.DataFrame) -> None:
    if (count := kept["word"].nunique()) < FEWEST_WORDS:
        raise NotApplicable(
            f"Too few words: meaning needs {FEWEST_WORDS} distinct ones, and there are {count}. If "
            "the study repeats a few words, set decoding.targets: [word]."
        )
