"""Controls: how well one can score without the thing that a result claims to have decoded."""

from dataclasses import dataclass

import numpy as np

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import Tested, tested, trial_scores, trial_weights
from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.stats.significance import advantage_p

_FEWEST_UNSEEN = 30


@dataclass(frozen=True)
class Control:
    """`p` is for the decoder's `score` being above the control's, on the same `n_words`."""

    name: str
    n_words: int
    score: float
    control: float
    p: float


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
    return _compared("window length", problem, scores, target, folds)


def word_identity(
    problem: Problem, scores: np.ndarray, arbitrary: Target, folds: list[Tested]
) -> Control:
    """The same decoder on the same signal, with the values dealt out to other words."""
    return _compared("word identity", problem, scores, arbitrary, folds)


def unseen_words(problem: Problem, folds: list[Tested]) -> Control | None:
    """Words that the training fold lacks, against their predictions swapped among each other.

    Recognising a word cannot help here. None if there are too few such words.
    """
    target, rows, own, swapped = problem.target, [], [], []
    for fold, (training, _) in zip(folds, problem.splits.values(), strict=True):
        unseen = np.flatnonzero(~np.isin(fold.types, target.types[training]))
        if len(unseen) < 2:
            continue
        by_shift = np.array([fold.scores(problem.metric, k) for k in range(len(fold.rows))])
        pairings = by_shift[unseen - unseen[:, None], unseen]  # (prediction, label)
        rows.append(fold.rows[unseen])
        own.append(np.diag(pairings))
        swapped.append(pairings.mean(axis=0))
    if sum(map(len, rows)) < _FEWEST_UNSEEN:
        return None
    trials, score, control = map(np.concatenate, (rows, own, swapped))
    weights = trial_weights(target.values[trials], problem.metric)
    p = advantage_p(score - control, weights, target.types[trials])
    return Control("unseen words", len(trials), weights @ score, weights @ control, p)


def _compared(
    name: str, problem: Problem, scores: np.ndarray, target: Target, folds: list[Tested]
) -> Control:
    ours = problem.weights * scores
    their_weights = trial_weights(target.values, problem.metric)
    theirs = their_weights * trial_scores(folds, problem.metric)
    # Each side has its own class weights, so compare each trial's share of the two scores.
    surplus = (ours - problem.weights * ours.sum()) - (theirs - their_weights * theirs.sum())
    advantage = len(scores) * surplus + ours.sum() - theirs.sum()
    p = advantage_p(advantage, np.ones(len(scores)), problem.target.types)
    return Control(name, len(scores), ours.sum(), theirs.sum(), p)
