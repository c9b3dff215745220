"""The linear decoder. Its null refits it, penalty search included, to shifted labels."""

from collections.abc import Iterable, Iterator

import numpy as np

from ieeg_speech.analyses.decoding.problem import Fold, Problem
from ieeg_speech.analyses.decoding.scoring import Tested, retrieval, tested
from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.language.word_values import unit_length
from ieeg_speech.models.ridge import Ridge

_VALUES_AT_ONCE = 1_000_000


def cross_validate(
    problem: Problem, folds: Iterable[Fold], targets: list[Target], shifts: np.ndarray
) -> tuple[list[list[Tested]], np.ndarray]:
    """Each target's tested folds, and the first target's score at each of `shifts`."""
    results: list[list[Tested]] = [[] for _ in targets]
    null = np.zeros(len(shifts))
    for fold in folds:
        features = fold.windows.reshape(len(fold.windows), -1)
        ridge = Ridge(features[fold.training], features[fold.test])
        for target, its_folds in zip(targets, results, strict=True):
            ((_, outputs, centres),) = _refits(problem, ridge, fold, target, np.array([0]))
            its_folds.append(tested(outputs[0], target, fold.test, centres[0]))
        for which, outputs, centres in _refits(problem, ridge, fold, targets[0], shifts):
            rows = fold.test - shifts[which, None]
            scores = _scores(outputs, targets[0], rows, centres, problem.metric)
            null[which] += (problem.weights[rows] * scores).sum(axis=1)
    return results, null


def _refits(
    problem: Problem, ridge: Ridge, fold: Fold, target: Target, shifts: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Several shifts at a time: which, their outputs (shifts, test, outputs), and their centres."""
    labels = target.as_matrix()
    penalties = ridge.best_penalties(labels, fold.training, shifts)
    labels = labels.astype(np.float32)
    at_once = max(_VALUES_AT_ONCE // max(labels.size, len(fold.test) ** 2), 1)
    for penalty in np.unique(penalties):
        alike = np.flatnonzero(penalties == penalty)
        for which in np.split(alike, range(at_once, len(alike), at_once)):
            training = labels[fold.training[:, None] - shifts[which]]
            mean = training.mean(axis=0)[:, None]
            flat = ridge.predict(training.reshape(len(training), -1), penalty)
            outputs = flat.reshape(len(flat), len(which), -1).swapaxes(0, 1)
            if not problem.strict:
                yield which, outputs + mean, 0 * mean
            elif target.classes:
                # Every class counts the same, so weigh the evidence for each by its own spread.
                spread = np.sqrt(np.maximum(mean * (1 - mean), 1e-9))
                yield which, np.where(mean > 0, outputs / spread, -np.inf), mean
            else:
                yield which, outputs, mean


def _scores(
    outputs: np.ndarray, target: Target, rows: np.ndarray, centres: np.ndarray, metric: str
) -> np.ndarray:
    """(shifts, test): what `Tested.scores` gives, for many shifts at once."""
    if target.classes:
        return np.asarray(outputs.argmax(axis=2) == target.values[rows])
    predicted, true = unit_length(outputs), unit_length(target.values[rows] - centres)
    if metric == "cosine":
        return np.asarray((predicted * true).sum(axis=2))
    return retrieval(predicted @ true.swapaxes(1, 2), target.types[rows], metric)
