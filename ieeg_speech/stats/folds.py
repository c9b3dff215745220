"""Cross-validation folds for trials that overlap in time."""

import numpy as np


def contiguous_folds(n_trials: int, n_folds: int) -> np.ndarray:
    """(trials,) fold numbers: equal stretches, in order."""
    return np.arange(n_trials) * n_folds // n_trials


def stratified_folds(labels: np.ndarray, n_folds: int, rng: np.random.Generator) -> np.ndarray:
    """(trials,) fold numbers at random, with each class spread evenly."""
    folds = np.empty(len(labels), dtype=int)
    folds[np.lexsort((rng.random(len(labels)), labels))] = np.arange(len(labels)) % n_folds
    return folds


def clear_of(starts: np.ndarray, stops: np.ndarray, held_out: np.ndarray, gap: float) -> np.ndarray:
    """(trials,) True where a window stays `gap` away from the stretch of the held-out trials.

    `starts` and `stops` are (subjects, trials) seconds, and a trial must be clear in every subject.
    """
    first = starts[:, held_out].min(axis=1, keepdims=True)
    last = stops[:, held_out].max(axis=1, keepdims=True)
    return np.asarray(((stops < first - gap) | (starts > last + gap)).all(axis=0))


def circular_shifts(n_trials: int, most: int, rng: np.random.Generator) -> np.ndarray:
    """Distinct shifts of a label sequence, leaving out those that put a label near its signal."""
    margin = min(max(5, n_trials // 200), n_trials // 4)
    allowed = np.arange(margin, n_trials - margin + 1)
    return np.sort(rng.permutation(allowed)[:most])
