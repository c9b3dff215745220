"""What is left to decode once the stimulus and the words' identity are out of the way."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats.folds import contiguous_folds, without_test_words
from ieeg_speech.stats.residuals import leading_components, unexplained_by
from ieeg_speech.stimulus.covariates import around_words
from ieeg_speech.stimulus.spaces import word_properties

_FEWEST_WORDS = 15  # distinct, and tested without having been trained on
_WORDS_PER_COVARIATE = 4
_STRETCHES, _SHORTEST_STRETCH = 40, 5
_MOST_GROUPS = 2000  # The null costs their cube. Words that share one merely flip together.


@dataclass(frozen=True)
class Split:
    """One fold, whose two parts have no word in common.

    Attributes:
        training, test: Trial numbers.
        windows: (all trials, channels, bins) without the response to the stimulus.
        training_code, test_code: Each part's labels, without what its covariates predict.
    """

    training: np.ndarray
    test: np.ndarray
    windows: np.ndarray
    training_code: np.ndarray
    test_code: np.ndarray


class Cleaned:
    """Takes the stimulus out of both sides of a strict problem.

    The signal loses its response to the spaces, fitted on the training fold. The labels lose what
    the word's covariates predict, fitted in each part on its own: a shared fit would give both
    parts the same error, which a decoder can learn. Either step catches what the other misses.

    Attributes:
        spaces: Those that every subject's stimulus has. `missing` are the others.
        parts: By fold, the training and test trials that have no word in common.
        groupings: Ways in which trials depend on each other: by word, and by stretch of time.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, types = problem, problem.target.types
        stimuli = [own.stimulus for own in problem.inputs.values()]
        self.missing = [*dict.fromkeys(s for stimulus in stimuli for s in stimulus.missing)]
        self.spaces = [*dict.fromkeys(s for stimulus in stimuli for s in stimulus.tracks)]
        rng = np.random.default_rng(problem.seed)
        parts = {n: without_test_words(types, *split, rng) for n, split in problem.splits.items()}
        self.parts = {
            fold: both
            for fold, both in parts.items()
            if all(len(np.unique(types[part])) >= _WORDS_PER_COVARIATE for part in both)
        }
        n_tested = len({word for _, test in self.parts.values() for word in types[test]})
        if n_tested < _FEWEST_WORDS:
            raise NotApplicable(
                f"The control for the stimulus and word identity could not run: it needs "
                f"{_FEWEST_WORDS} distinct words to test on, and has {n_tested}."
            )
        n_stretches = min(_STRETCHES, len(types) // _SHORTEST_STRETCH)
        self.groupings = [types % _MOST_GROUPS, contiguous_folds(len(types), n_stretches)]
        self._kept_tests: dict[tuple[int, float], np.ndarray] = {}
        self._kept_covariates: dict[tuple[str, ...], np.ndarray] = {}

    def share_of_pairs(self) -> float:
        """Of all pairs of a training and a test trial, the share that these splits keep."""
        kept, every = (
            sum(len(training) * len(test) for training, test in splits.values())
            for splits in (self.parts, self.problem.splits)
        )
        return kept / every

    def splits(self, bin_seconds: float, spaces: Collection[str] | None = None) -> list[Split]:
        """Without all spaces, or only without those named."""
        spaces = self.spaces if spaces is None else spaces
        return [self.split(number, bin_seconds, spaces) for number in self.parts]

    def split(self, number: int, bin_seconds: float, spaces: Collection[str]) -> Split:
        """One fold's."""
        code, types = self.problem.target.code(), self.problem.target.types
        if (key := tuple(spaces)) not in self._kept_covariates:
            self._kept_covariates[key] = self._covariates(spaces, code)

        def left(part: np.ndarray) -> np.ndarray:
            affordable = len(np.unique(types[part])) // _WORDS_PER_COVARIATE
            rest = unexplained_by(self._kept_covariates[key][part, :affordable], code[part])
            if self.problem.target.ordered:
                # Duration takes most from the count itself, which must stay the weightiest term.
                rest *= code.std(axis=0) / np.maximum(rest.std(axis=0), 1e-6)
            return rest

        training, test = self.parts[number]
        windows = self.problem.fold(number, bin_seconds, spaces).windows
        return Split(training, test, windows, left(training), left(test))

    def held_out_squares(self, bin_seconds: float, spaces: Collection[str]) -> np.ndarray:
        """(channels, bins) the test windows' sum of squares, without those spaces."""
        squares = []
        for number, (_, test) in self.parts.items():
            if (key := (number, bin_seconds)) not in self._kept_tests:
                self._kept_tests[key] = self.problem.fold(number, bin_seconds).windows[test]
            response = self.problem.response(number, bin_seconds, spaces, test) if spaces else 0
            squares.append(len(test) * (self._kept_tests[key] - response).var(axis=0))
        return np.asarray(np.sum(squares, axis=0))

    def _covariates(self, spaces: Collection[str], code: np.ndarray) -> np.ndarray:
        """(trials, covariates), the weightiest first, since a small part affords only a few."""
        problem = self.problem
        readers = [word_properties(words) for words in problem.trials.words.values()]
        own = {
            space: np.mean([reader[space] for reader in readers], axis=0)
            for space in ("frequency", "duration", "length")
            if space in spaces and all(space in reader for reader in readers)
        }
        columns = [values[:, :1] for values in own.values()]
        if "frequency" in own and problem.target.kind == "meaning" and code.shape[1] > 2:
            columns.append(_frequency_as_the_labels_have_it(code, own["frequency"][:, :1]))
        columns += [values[:, 1:] for values in own.values()]
        courses = [
            around_words(source.stimulus, spaces, starts, stops)
            for source, starts, stops in zip(
                problem.inputs.values(), problem.windows.starts, problem.windows.stops, strict=True
            )
        ]
        return np.hstack([*columns, leading_components(np.hstack(courses), courses[0].shape[1])])


def _frequency_as_the_labels_have_it(code: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """An embedding knows its own corpus's frequencies, maybe nearer the brain's than ours."""
    gram = code.T.astype(float) @ code
    penalty = 0.01 * np.trace(gram) / len(gram) * np.eye(len(gram))
    return np.asarray(code @ np.linalg.solve(gram + penalty, code.T @ frequency))
