"""Controls: does a result hold without the things that could stand in for what it claims?"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding import linear
from ieeg_speech.analyses.decoding.cleaned import Cleaned, Split
from ieeg_speech.analyses.decoding.explanation import GONE, IDENTITY, Spaces, explanation
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import tested, trial_scores, widening
from ieeg_speech.analyses.decoding.windows import as_features
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats.nulls import circular_shifts, grouped_mean_p
from ieeg_speech.stats.verdicts import UNDETERMINED
from ieeg_speech.store.results import Results

STIMULUS, ORDER, WINDOW_LENGTH = "stimulus and word identity", "order and drift", "window length"
_ALL = slice(None)
_DECISIVE = 1e-6  # a p that outlasts the correction over any grid


@dataclass(frozen=True)
class Control:
    """`p` is for the decoder's `score` being above the control's, on the same `n_words`.

    Attributes:
        explain: From the uncontrolled result's z, what suffices to give it. This takes time.
        failure: Why the control could not run. It then counts as not passed.
    """

    name: str
    n_words: int
    score: float
    control: float
    p: float
    explain: Callable[[float], str]
    failure: str = ""


class Confounds:
    """The control that a target needs, for any decoder and any part of the window.

    Attributes:
        missing: The stimulus spaces that it has to do without.
    """

    def __init__(self, problem: Problem, bin_seconds: float) -> None:
        self._failure, self._bin_seconds = "", bin_seconds
        self.missing: list[str] = []
        try:
            self._problem = problem.as_strict()
            if problem.target.kind == "word":
                self._windows = next(self._problem.folds(bin_seconds)).windows
                return
            self._cleaned = Cleaned(self._problem)
        except NotApplicable as reason:
            self._failure = str(reason)
            return
        self.missing = self._cleaned.missing
        self._latest: dict[Spaces, list[Split]] = {}
        self._unexplained: set[Callable[[Spaces], object]] = set()
        self._squares = cache(partial(self._cleaned.held_out_squares, bin_seconds))

    def test(
        self, model: str = "linear", bins: slice = _ALL, by_linear: Control | None = None
    ) -> Control:
        """A network's control builds on the linear decoder's. Pass that, if it is at hand."""
        if self._failure:
            return Control(STIMULUS, 0, np.nan, np.nan, 1.0, lambda z: IDENTITY, self._failure)
        if self._problem.target.kind == "word":
            return self._order(bins)
        control = by_linear or self._by_linear(bins)
        if model == "linear":
            return control
        # What is left can be too little to train a network on, or a code that only a network
        # can read. So either decoder may show it, at half the level.
        r, p = control.score, control.p
        if p > _DECISIVE:
            from ieeg_speech.analyses.decoding import networks  # loads torch

            self._latest.clear()
            r, p = min((r, p), networks.beyond(self._cleaned, model), key=lambda found: found[1])
        return replace(control, score=r, p=min(2 * p, 1))

    def _by_linear(self, bins: slice) -> Control:
        cleaned, penalties = self._cleaned, dict[int, float]()

        @cache
        def without(spaces: Spaces) -> tuple[float, float]:
            splits = (replace(s, windows=s.windows[:, :, bins]) for s in self._splits(spaces))
            return linear.beyond(cleaned, splits, penalties)

        def p_without(named: Spaces) -> float:
            # Cleaning the windows is the slow part, so all parts of the window get their turn now.
            spaces = tuple(space for space in cleaned.spaces if space in named)
            for waiting in self._unexplained:
                waiting(spaces)
            return without(spaces)[1]

        def z_without(space: str) -> float:
            folds = self._problem.folds(self._bin_seconds, [space])
            narrow = (replace(fold, windows=fold.windows[:, :, bins]) for fold in folds)
            rng = np.random.default_rng(self._problem.seed)
            shifts = circular_shifts(
                len(self._problem.trials), self._problem.settings.n_shifts, rng
            )
            return linear.cross_validate(self._problem, narrow, [], shifts)[1].z

        def explain(z: float) -> str:
            def squares_without(spaces: Spaces) -> np.ndarray:
                return np.asarray(self._squares(spaces)[:, bins].sum(axis=1))

            self._unexplained.discard(without)
            return explanation(cleaned, p_without, squares_without, z_without, z)

        r, p = without(tuple(cleaned.spaces))
        if p >= GONE:
            self._unexplained.add(without)
        n_words = sum(len(test) for _, test in cleaned.parts.values())
        return Control(STIMULUS, n_words, r, 0.0, p, explain)

    def _splits(self, spaces: Spaces) -> list[Split]:
        if spaces not in self._latest:
            self._latest.clear()  # first, as they can fill a gigabyte
            self._latest[spaces] = self._cleaned.splits(self._bin_seconds, spaces)
        return self._latest[spaces]

    def _order(self, bins: slice) -> Control:
        """A word's identity is its sound, so only the order of the trials can stand in for it."""
        from ieeg_speech.stats.order import order_control  # loads scipy.optimize

        problem, words = self._problem, self._problem.trials.first
        p, reason = order_control(
            as_features(self._windows[:, :, bins]),
            problem.target.values,
            words["recording"].factorize()[0],
            words["onset"].to_numpy(dtype=float),
            np.random.default_rng(problem.seed),
        )
        return Control(ORDER, len(words), np.nan, np.nan, p, lambda z: reason)


def stimulus_control_in(results: Results) -> Control | None:
    """From the linear decoder's tables, if they hold all that a network's control needs of it."""
    rows = results.get("decoding_controls", pd.DataFrame({"name": []})).to_dict("records")
    row = next((row for row in rows if row["name"] == STIMULUS), None)
    if row is None or GONE / 2 <= row["p"] < GONE:  # Then only a network needs an explanation.
        return None
    reason = results["decoding"]["explained_by"][0]
    return Control(STIMULUS, row["n_words"], row["score"], 0.0, row["p"], lambda z: reason)


def explained_by(checks: list[Control], z: float) -> str:
    """What a result of this z is put down to, should its verdict be `confounded`."""
    failed = [check for check in checks if check.p >= GONE]
    return failed[0].explain(z) if failed else UNDETERMINED


def window_length(problem: Problem, scores: np.ndarray) -> Control:
    """A decoder that is told each window's length and nothing else."""
    from sklearn.linear_model import LogisticRegression, Ridge
    from sklearn.preprocessing import SplineTransformer

    target = problem.target
    lengths = (problem.windows.stops - problem.windows.starts).T
    folds = []
    for training, test in problem.splits.values():
        curves = SplineTransformer(n_knots=6).fit(lengths[training]).transform(lengths)
        labels = target.values[training]
        if not target.classes:
            outputs = Ridge().fit(curves[training], labels).predict(curves[test])
        else:
            model = LogisticRegression(C=100, max_iter=1000).fit(curves[training], labels)
            outputs = np.eye(len(target.classes))[model.predict(curves[test])]
        folds.append(tested(outputs, target, test, 0.0))
    theirs = trial_scores(folds, problem.metric)
    # Tokens of one word count once, unless the few words are themselves the classes.
    groups = np.arange(len(scores)) if target.kind == "word" else target.types
    p = grouped_mean_p(scores - theirs, groups, widening("r", reciprocity=1))
    means = float(scores.mean()), float(theirs.mean())
    return Control(WINDOW_LENGTH, len(scores), *means, p, lambda z: WINDOW_LENGTH)
