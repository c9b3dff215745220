"""The linear decoder. Its nulls refit it exactly."""

from collections.abc import Iterable

import numpy as np

from ieeg_speech.analyses.decoding.cleaned import Cleaned, Split
from ieeg_speech.analyses.decoding.problem import Fold, Problem
from ieeg_speech.analyses.decoding.scoring import (
    Evidence,
    Tested,
    share_learnt,
    tested,
    tested_evenly,
)
from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.analyses.decoding.windows import as_features
from ieeg_speech.models.ridge import Ridge
from ieeg_speech.stats.nulls import flipped_pairs_p
from ieeg_speech.stats.refitted import Smoother, add_pairs, shifted_agreements


def cross_validate(
    problem: Problem, folds: Iterable[Fold], targets: list[Target], shifts: np.ndarray
) -> tuple[list[list[Tested]], Evidence]:
    """Each target's tested folds, and the evidence for the problem's own target.

    Scores come from the best penalty. The evidence comes from a penalty that has not seen the
    labels, which makes its null exact, and more powerful where the signal is weak.
    """
    results: list[list[Tested]] = [[] for _ in targets]
    smoothers = []
    for fold in folds:
        features = as_features(fold.windows)
        ridge = Ridge(features[fold.training], features[fold.test])
        smoothers.append(Smoother(fold.test, fold.training, *ridge.factors()))
        for target, its_folds in zip(targets, results, strict=True):
            its_folds.append(_tested(problem, ridge, fold, target))
    code = problem.target.code()
    predicted = np.vstack([smoother.predict(code) for smoother in smoothers])
    scale = float(np.linalg.norm(predicted) * np.linalg.norm(code)) or 1.0
    r = shifted_agreements(smoothers, code, np.r_[0, shifts]) / scale
    return results, Evidence(float(r[0]), r[1:])


def beyond(
    cleaned: Cleaned, splits: Iterable[Split], penalties: dict[int, float] | None = None
) -> tuple[float, float]:
    """r and its one-sided p on what the controls leave of the signal and of the labels.

    Args:
        penalties: By split. Those that it lacks are added, for later calls on like windows.
    """
    penalties = {} if penalties is None else penalties
    sums = [np.zeros((groups.max() + 1,) * 2, np.float32) for groups in cleaned.groupings]
    predicted, true = [], []
    for number, split in enumerate(splits):
        features = as_features(split.windows)
        ridge = Ridge(features[split.training], features[split.test], penalties.get(number))
        fold = Smoother(split.test, split.training, *ridge.factors())
        add_pairs(sums, cleaned.groupings, fold, split.test_code, split.training_code)
        penalties[number] = ridge.fixed_penalty
        predicted.append(fold.left @ (fold.right.T @ split.training_code))
        true.append(split.test_code)
    scale = np.linalg.norm(np.vstack(predicted)) * np.linalg.norm(np.vstack(true)) or 1.0
    return float(sums[0].sum() / scale), max(map(flipped_pairs_p, sums))


def _tested(problem: Problem, ridge: Ridge, fold: Fold, target: Target) -> Tested:
    labels = target.as_matrix()
    outputs, fitted = ridge.fit(labels[fold.training])
    learnt = share_learnt(labels, (fold.test, outputs), (fold.training, fitted))
    mean = labels[fold.training].mean(axis=0)
    if not problem.strict:
        return tested(outputs + mean, target, fold.test, 0.0, learnt)
    return tested_evenly(outputs, target, fold.test, mean, learnt)
