"""The folds of the stimulus control: what is left to decode beyond stimulus and word identity."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.config.stimulus import SYNTAX
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.controls import (
    MOST_DIRECTIONS,
    WORDS_PER_COVARIATE,
    directions,
    linear_control,
    residual_code,
)
from ieeg_speech.inference.evidence import FAILED, Control
from ieeg_speech.inference.fold import Fold, LazyFold
from ieeg_speech.inference.patterns import projected_out, response_patterns
from ieeg_speech.models.pca import leading_components
from ieeg_speech.models.ridge import pseudo_inverse
from ieeg_speech.stats.folds import without_test_words
from ieeg_speech.stimulus.covariates import around_words
from ieeg_speech.stimulus.spaces import word_properties

_IN_EMBEDDINGS = ["frequency", *SYNTAX]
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
        self._readers = [word_properties(words) for words in problem.trials.words.values()]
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
        return [make() for make in self._lazy_folds(bin_seconds, spaces)]

    def projected_folds(self, bin_seconds: float) -> list[LazyFold]:
        """As `controls` tests them, for another decoder."""

        def projected(make: LazyFold) -> Fold:
            fold = make()
            return replace(projected_out(fold, self.patterns(fold)), whole=None)

        return [partial(projected, make) for make in self._lazy_folds(bin_seconds)]

    def controls(
        self,
        bin_seconds: float,
        spans: Iterable[slice],
        spaces: Collection[str] | None = None,
        count_directions: bool = False,
        enough: float = 0.0,
    ) -> Iterator[Control]:
        """The linear decoder's, in each span of bins. They share the slow residualising.

        Naming `spaces` asks whether those explain a result. No pattern is then projected out,
        since a true code may share it. For `enough`, see `linear_control`.
        """
        whole_windows, target = self.folds(bin_seconds, spaces), self.problem.target
        for span in spans:
            folds = [fold.part(span) for fold in whole_windows]
            patterns = [self.patterns(fold) for fold in folds if spaces is None]
            folds = list(map(projected_out, folds, patterns)) or folds
            control = linear_control(folds, target, enough)
            if target.kind == "meaning" and patterns:
                control = replace(control, n_patterns=float(np.mean([*map(len, patterns)])))
            has_directions = not target.classes and target.values.shape[1] > MOST_DIRECTIONS
            if count_directions and has_directions and control.p < FAILED:
                control = replace(control, n_directions=directions(folds, target))
            yield control

    def patterns(self, fold: Fold) -> np.ndarray:
        """For meaning, those of the response to what embeddings also encode."""
        own = self._properties(_IN_EMBEDDINGS if self.problem.target.kind == "meaning" else [])
        return response_patterns(fold, np.hstack([fold.code[:, :0], *own.values()]))

    def _lazy_folds(
        self, bin_seconds: float, spaces: Collection[str] | None = None
    ) -> list[LazyFold]:
        problem, without = self.problem, self.spaces if spaces is None else spaces
        covariates = self.covariates(without)
        if without:  # here, so that parallel folds share it
            problem.features.responses()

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

    def _properties(self, spaces: Collection[str]) -> dict[str, np.ndarray]:
        """{space: (trials, features)}, as means over the subjects."""
        return {
            space: np.mean([reader[space] for reader in self._readers], axis=0)
            for space in ("frequency", "duration", "length", *SYNTAX)
            if space in spaces and space in self.spaces and all(space in r for r in self._readers)
        }

    def covariates(self, spaces: Collection[str]) -> np.ndarray:
        """(trials, covariates), the most important first, since a small part affords only a few."""
        problem, code, own = self.problem, self.problem.target.code(), self._properties(spaces)
        columns = [values[:, :1] for values in own.values()]
        # Each costs the code one of its dimensions, of which categories have few.
        for space in ("frequency", "position")[: max(code.shape[1] // 4, code.shape[1] > 2)]:
            if problem.target.kind == "meaning" and space in own:
                # An embedding's own estimate may be nearer the brain's than ours is.
                columns.append(code @ (pseudo_inverse(code, 0.01) @ own[space][:, :1]))
        columns += [values[:, 1:] for values in own.values()]
        courses = [
            around_words(source.stimulus, spaces, starts, stops)
            for source, starts, stops in zip(
                problem.inputs.values(), problem.windows.starts, problem.windows.stops, strict=True
            )
        ]
        return np.hstack([*columns, leading_components(np.hstack(courses), courses[0].shape[1])])
