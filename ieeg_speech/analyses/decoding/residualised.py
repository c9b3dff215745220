"""The folds of the stimulus control: what is left to decode beyond stimulus and word identity."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.config.stimulus import SYNTAX
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.controls import WORDS_PER_COVARIATE, residual_code
from ieeg_speech.inference.fold import Fold, LazyFold
from ieeg_speech.models.pca import leading_components
from ieeg_speech.models.ridge import pseudo_inverse
from ieeg_speech.stats.folds import without_test_words
from ieeg_speech.stimulus.covariates import around_words
from ieeg_speech.stimulus.spaces import word_properties

_KNOWN_TO_EMBEDDINGS = {"frequency": 1, "word_class": 4, "position": 1}  # and how many features
_FEWEST_WORDS = 15  # distinct, and tested without having been trained on


class Residualised:
    """Takes the stimulus out of both sides of a strict problem, and tests on unseen words.

    The signal's response to the spaces is fitted on the training fold and subtracted. The word's
    covariates are regressed out of the labels. Either step catches what the other misses.

    Attributes:
        spaces: Those that any subject's stimulus has.
        splits: By fold, the training and test trials that have no word in common.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, types = problem, problem.target.types
        stimuli = [own.stimulus for own in problem.inputs.values()]
        self.spaces = [*dict.fromkeys(s for stimulus in stimuli for s in stimulus.tracks)]
        rng = np.random.default_rng(problem.seed)
        splits = {n: without_test_words(types, *split, rng) for n, split in problem.splits.items()}
        self.splits = {
            fold: both
            for fold, both in splits.items()
            if all(len(np.unique(types[part])) >= WORDS_PER_COVARIATE for part in both)
        }
        n_tested = len({word for _, test in self.splits.values() for word in types[test]})
        if n_tested < _FEWEST_WORDS:
            raise NotApplicable(
                f"The control for the stimulus and word identity could not run: it needs "
                f"{_FEWEST_WORDS} distinct words to test on, and has {n_tested}."
            )

    def folds(self, bin_seconds: float, spaces: Collection[str] | None = None) -> list[Fold]:
        """Without all spaces, or only without those named."""
        return [make() for make in self.lazy_folds(bin_seconds, spaces)]

    def lazy_folds(
        self, bin_seconds: float, spaces: Collection[str] | None = None
    ) -> list[LazyFold]:
        problem, without = self.problem, self.spaces if spaces is None else spaces
        covariates = self.covariates(without)
        if without:  # here, so that parallel folds share it
            problem.features.prepare_responses(problem.splits)

        def fold(number: int) -> Fold:
            training, test = self.splits[number]
            return replace(
                problem.fold(number, bin_seconds, without),
                training=training,
                test=test,
                code=residual_code(problem.target, covariates, (training, test)),
                early_stopping=problem.early_stopping(training),
            )

        return [partial(fold, number) for number in self.splits]

    def covariates(self, spaces: Collection[str]) -> np.ndarray:
        """(trials, covariates), the most important first, since a small part affords only a few."""
        problem, code = self.problem, self.problem.target.code()
        readers = [word_properties(words) for words in problem.trials.words.values()]
        own = {
            space: np.mean([reader[space] for reader in readers], axis=0)
            for space in ("frequency", "duration", "length", *SYNTAX)
            if space in spaces and all(space in reader for reader in readers)
        }
        columns = [values[:, :1] for values in own.values()]
        if problem.target.kind == "meaning" and code.shape[1] > 2:
            # An embedding has its own idea of these, which may be nearer the brain's than ours is.
            chief = [own[s][:, :n] for s, n in _KNOWN_TO_EMBEDDINGS.items() if s in own]
            # Each costs the code one of its dimensions, of which categories have few.
            known = np.hstack([code[:, :0], *chief])[:, : max(code.shape[1] // 4, 1)]
            columns.append(code @ (pseudo_inverse(code, 0.01) @ known))
        columns += [values[:, 1:] for values in own.values()]
        courses = [
            around_words(source.stimulus, spaces, starts, stops)
            for source, starts, stops in zip(
                problem.inputs.values(), problem.windows.starts, problem.windows.stops, strict=True
            )
        ]
        return np.hstack([*columns, leading_components(np.hstack(courses), courses[0].shape[1])])
