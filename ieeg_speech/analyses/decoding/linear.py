"""The linear decoder. Its null refits it, penalty search included, to shifted labels."""

from collections.abc import Iterable

import numpy as np

from ieeg_speech.analyses.decoding.problem import Fold, Problem
from ieeg_speech.analyses.decoding.scoring import Tested, tested
from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.models.ridge import Ridge


def cross_validate(
    problem: Problem, folds: Iterable[Fold], targets: list[Target], shifts: np.ndarray
) -> tuple[list[list[Tested]], np.ndarray]:
    """Each target's tested folds, and the first target's score at each of `shifts`."""
    results: list[list[Tested]] = [[] for _ in targets]
    null = np.zeros(len(shifts))
    for fold in folds:
        features = fold.windows.reshape(len(fold.windows), -1)
        ridge = Ridge(features[fold.training], features[fold.test])
        for index, target in enumerate(targets):
            own_shifts = np.r_[0, shifts if index == 0 else []].astype(int)
            labels = target.as_matrix()
            penalties = ridge.best_penalties(labels, fold.training, own_shifts)
            for at, (shift, penalty) in enumerate(zip(own_shifts, penalties, strict=True)):
                result = _test(problem, ridge, fold, target.shifted(shift), penalty)
                if at == 0:
                    results[index].append(result)
                else:
                    weights = problem.weights[fold.test - shift]
                    null[at - 1] += weights @ result.scores(problem.metric)
    return results, null


def _test(problem: Problem, ridge: Ridge, fold: Fold, target: Target, penalty: int) -> Tested:
    labels = target.as_matrix()[fold.training]
    mean = labels.mean(axis=0)
    outputs = ridge.predict(labels - mean, penalty)
    if not problem.strict:
        outputs = outputs + mean
    elif target.classes:
        # Evidence relative to a class's share: the best rule when all classes count the same.
        outputs = np.where(mean > 0, outputs / np.maximum(mean, 1e-9), -np.inf)
    centre = mean if problem.strict else 0.0
    return tested(outputs, target, fold.test, centre)
