"""What is decoded: a class or a vector for every word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.labels import WordLabels, column_labels, phone_labels
from ieeg_speech.analyses.decoding.settings import OF_PHONES
from ieeg_speech.config.stimulus import COLUMN
from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.results import Results

_MOST_SYLLABLES = 5
_SMALLEST_CLASS = 10
_FEWEST_REPETITIONS = 5

# The first two depend on which words are decoded, so they are made only then.
TargetSource = Literal["syllables", "word"] | WordValues
Kind = Literal["syllables", "word", "meaning", "label"]


@dataclass(frozen=True)
class Target:
    """Attributes:
    values: (trials,) class numbers, or (trials, dimensions) vectors.
    types: (trials,) a number for each distinct word.
    classes: The names of the classes; empty for vectors.
    kind: What it claims to be about, which decides its window and its controls.
    ordered: The classes stand for rising numbers.
    """

    values: np.ndarray
    types: np.ndarray
    classes: list[str]
    kind: Kind
    ordered: bool = False

    @classmethod
    def of(cls, words: pd.DataFrame, source: TargetSource) -> tuple[Self, np.ndarray]:
        """The target, and a mask of the words that have one."""
        if isinstance(source, WordValues):
            (values, known), names = source.look_up(words), source.classes
            if isinstance(source, WordLabels):
                common = np.bincount(values)[values] >= _SMALLEST_CLASS
                values, known[known] = values[common], common
        elif source == "word":
            values, known, names = _repeated_words(words["word"])
        else:
            known = words["syllables"].notna().to_numpy()
            values, names = _syllable_classes(words["syllables"][known].to_numpy(dtype=int))
        if names:
            present, values = np.unique(values, return_inverse=True)
            names = [names[number] for number in present]
            if len(names) == 1:
                raise NotApplicable(
                    f"Nearly all words fall in the class {names[0]}. If the study repeats a few "
                    "words, set decoding.targets: [word]."
                )
        if not known.any():
            raise NotApplicable(f"Too few words: no class has {_SMALLEST_CLASS} of them.")
        types = np.unique(words["word"][known].to_numpy(dtype=str), return_inverse=True)[1]
        ordered = source.ordered if isinstance(source, WordLabels) else source == "syllables"
        return cls(values, types, names, _kind_of(source), ordered), known

    def as_matrix(self) -> np.ndarray:
        """(trials, outputs): the vectors, or one column per class."""
        return np.eye(len(self.classes))[self.values] if self.classes else self.values

    def coded(self, outputs: np.ndarray) -> np.ndarray:
        """(trials, outputs) in the space in which predictions are compared with the labels.

        Ordered classes are coded as a count, so that a near miss counts, and with less weight as
        its curvature and the higher terms, so that a response to just one class shows too.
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

    def arbitrary(self, rng: np.random.Generator) -> Self:
        """Deal the values out to other words: identity is kept, and meaning is gone."""
        examples = np.unique(self.types, return_index=True)[1]
        other = rng.permutation(len(examples))[self.types]
        if self.classes:
            return replace(self, values=self.values[examples[other]])
        means = pd.DataFrame(self.values).groupby(self.types).mean().to_numpy(dtype=np.float32)
        return replace(self, values=self.values - means[self.types] + means[other])


def load_target(name: str, files: Sequence[str], speech: Results) -> TargetSource:
    """From the file that a job has made for it, or else from the tables `words` and `phones`."""
    if files:
        return WordValues.load(files[0])
    if name in OF_PHONES:
        return phone_labels(speech["words"], speech["phones"], name)
    if name.startswith(COLUMN):
        return column_labels(speech["words"], name.removeprefix(COLUMN))
    return "word" if name == "word" else "syllables"


def _kind_of(source: TargetSource) -> Kind:
    if isinstance(source, str):
        return source
    return "label" if isinstance(source, WordLabels) else "meaning"


def _repeated_words(words: pd.Series) -> tuple[np.ndarray, np.ndarray, list[str]]:
    known = (words.map(words.value_counts()) >= _FEWEST_REPETITIONS).to_numpy()
    names, values = np.unique(words[known].to_numpy(dtype=str), return_inverse=True)
    if len(names) < 2:
        raise NotApplicable(
            f"The target `word` needs two kept words that occur {_FEWEST_REPETITIONS} times or "
            "more. Stop words count only with words.stop_words: []."
        )
    return values, known, names.tolist()


def _syllable_classes(counts: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Long words are rare, so the top class takes in all longer ones until it is large enough."""
    top = _MOST_SYLLABLES
    while top > 1 and (counts >= top).sum() < _SMALLEST_CLASS:
        top -= 1
    names = [*map(str, range(1, top)), f"{top}+" if (counts > top).any() else str(top)]
    return np.minimum(counts, top) - 1, names
