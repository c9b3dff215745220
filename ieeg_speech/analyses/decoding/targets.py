"""From a target's name to a class or a vector for every word."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.labels import WordLabels, column_labels, phone_labels
from ieeg_speech.analyses.decoding.settings import OF_PHONES
from ieeg_speech.config.stimulus import COLUMN
from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.inference.target import Kind, Target
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.results import Results

_MOST_SYLLABLES = 5
_SMALLEST_CLASS = 10
_FEWEST_REPETITIONS = 5

# The first two depend on which words are decoded, so they are made only then.
TargetSource = Literal["syllables", "word"] | WordValues


def target_of(words: pd.DataFrame, source: TargetSource) -> tuple[Target, np.ndarray]:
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
    if isinstance(source, WordLabels):
        return Target(values, types, names, "label", source.ordered), known
    kind: Kind = source if isinstance(source, str) else "meaning"
    return Target(values, types, names, kind, ordered=kind == "syllables"), known


def load_target(name: str, files: Sequence[str], speech: Results) -> TargetSource:
    """From the file that a job has made for it, or else from the tables `words` and `phones`."""
    if files:
        return WordValues.load(files[0])
    if name in OF_PHONES:
        return phone_labels(speech["words"], speech["phones"], name)
    if name.startswith(COLUMN):
        return column_labels(speech["words"], name.removeprefix(COLUMN))
    if name in ("word", "syllables"):
        return "word" if name == "word" else "syllables"
    fix = "choose one that docs/methods.md lists, or column_<name> for a column of your own."
    raise InputError("decoding.targets", f"there is no target `{name}`.", fix)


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
