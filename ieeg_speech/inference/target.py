"""What is decoded: a class or a vector for every trial."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

Kind = Literal["syllables", "word", "meaning", "label"]


@dataclass(frozen=True)
class Target:
    """The labels of all trials.

    Attributes:
        values: (trials,) class numbers, or (trials, dimensions) vectors.
        types: (trials,) a number for each distinct word.
        classes: The names of the classes; empty for vectors.
        kind: What it claims to be about, which decides its window and its controls.
        ordered: The classes stand for rising numbers.
        balanced: Guessing the mean earns nothing: every class counts the same, and vectors are
            measured from the training mean.
    """

    values: np.ndarray
    types: np.ndarray
    classes: list[str]
    kind: Kind
    ordered: bool = False
    balanced: bool = True

    @property
    def metric(self) -> str:
        if self.classes:
            return "balanced_accuracy" if self.balanced else "accuracy"
        return "rank_auc" if self.balanced else "cosine"

    def as_matrix(self) -> np.ndarray:
        """(trials, outputs): the vectors, or one column per class."""
        return np.eye(len(self.classes))[self.values] if self.classes else self.values

    def centred(self, training: np.ndarray) -> np.ndarray:
        """`as_matrix` as a regressor learns it: if `balanced`, minus the training trials' mean."""
        matrix = self.as_matrix()
        return matrix - matrix[training].mean(axis=0) if self.balanced else matrix

    def coded(self, outputs: np.ndarray) -> np.ndarray:
        """(trials, outputs) in the space in which predictions are correlated with the labels.

        Ordered classes get orthogonal polynomial contrasts, each at half the weight of the one
        before. So a near miss counts, and a response to just one class shows too.
        """
        if not self.ordered:
            return outputs
        counts = np.arange(len(self.classes))
        weights = np.sqrt(np.bincount(self.values) / len(self.values))[:, None]
        terms = np.linalg.qr(np.vander(counts, increasing=True) * weights)[0] / weights
        return np.asarray(outputs @ (terms[:, 1:] / 2.0 ** counts[:-1]))

    def code(self) -> np.ndarray:
        """(trials, dimensions) the labels in that space, centred."""
        code = self.coded(self.as_matrix())
        return np.asarray(code - code.mean(axis=0), dtype=np.float32)

    def permuted(self, rng: np.random.Generator) -> Self:
        """Permute the values among the distinct words: identity is kept, and meaning is gone."""
        examples = np.unique(self.types, return_index=True)[1]
        other = rng.permutation(len(examples))[self.types]
        if self.classes:
            return replace(self, values=self.values[examples[other]])
        means = pd.DataFrame(self.values).groupby(self.types).mean().to_numpy(dtype=np.float32)
        return replace(self, values=self.values - means[self.types] + means[other])
