"""What is decoded: a class or a vector for every word."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.word_values import WordValues

_MOST_SYLLABLES = 5
_SMALLEST_CLASS = 10


@dataclass(frozen=True)
class Target:
    """Attributes:
    values: (trials,) class numbers, or (trials, dimensions) vectors.
    types: (trials,) a number for each distinct word.
    classes: The names of the classes; empty for vectors.
    semantic: It claims to be about meaning, so it must beat word identity.
    """

    values: np.ndarray
    types: np.ndarray
    classes: list[str]
    semantic: bool

    @classmethod
    def of(cls, words: pd.DataFrame, meanings: WordValues | None) -> tuple[Self, np.ndarray]:
        """The target (syllables without `meanings`), and a mask of the words that have one."""
        if meanings is None:
            known = words["syllables"].notna().to_numpy()
            values, names = _syllable_classes(words["syllables"][known].to_numpy(dtype=int))
        else:
            values, known = meanings.look_up(words)
            names = meanings.classes
        if names:
            present, values = np.unique(values, return_inverse=True)
            names = [names[number] for number in present]
            if len(names) < 2:
                raise NotApplicable("Nearly all words fall in one class.")
        types = np.unique(words["word"][known].to_numpy(dtype=str), return_inverse=True)[1]
        return cls(values, types, names, meanings is not None), known

    def as_matrix(self) -> np.ndarray:
        """(trials, outputs): the vectors, or one column per class."""
        return np.eye(len(self.classes))[self.values] if self.classes else self.values

    def arbitrary(self, rng: np.random.Generator) -> Self:
        """Deal the values out to other words: identity is kept, and meaning is gone."""
        examples = np.unique(self.types, return_index=True)[1]
        other = rng.permutation(len(examples))[self.types]
        if self.classes:
            return replace(self, values=self.values[examples[other]])
        means = pd.DataFrame(self.values).groupby(self.types).mean().to_numpy(dtype=np.float32)
        return replace(self, values=self.values - means[self.types] + means[other])


def _syllable_classes(counts: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Long words are rare, so the top class takes in all longer ones until it is large enough."""
    top = _MOST_SYLLABLES
    while top > 1 and (counts >= top).sum() < _SMALLEST_CLASS:
        top -= 1
    names = [*map(str, range(1, top)), f"{top}+" if (counts > top).any() else str(top)]
    return np.minimum(counts, top) - 1, names
