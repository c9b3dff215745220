"""Cross-validation folds for trials that overlap in time."""

import numpy as np
from numpy.typing import ArrayLike


def contiguous_folds(n_trials: int, n_folds: int) -> np.ndarray:
    """(trials,) fold numbers: equal blocks, in order."""
    return np.arange(n_trials) * n_folds // n_trials


def stratified_folds(labels: np.ndarray, n_folds: int, rng: np.random.Generator) -> np.ndarray:
    """(trials,) fold numbers at random, with each class spread evenly."""
    folds = np.empty(len(labels), dtype=int)
    folds[np.lexsort((rng.random(len(labels)), labels))] = np.arange(len(labels)) % n_folds
    return folds


def folds_by_stimulus(stimuli: np.ndarray, places: np.ndarray, n_folds: int) -> np.ndarray:
    """(trials,) fold numbers that are the same in every presentation of a stimulus.

    Stimuli fill the folds in the order of their first presentation. One that is larger than a fold
    is cut, at the same word each time.

    Args:
        stimuli: (trials,) numbered in that order.
        places: (trials,) the word's place in its presentation.
    """
    is_long = np.bincount(stimuli)[stimuli] > len(stimuli) / n_folds
    _, pieces, sizes = np.unique(
        [stimuli, places * is_long], axis=1, return_inverse=True, return_counts=True
    )
    middles = np.cumsum(sizes) - sizes / 2
    return np.asarray(middles * n_folds // len(stimuli), dtype=int)[pieces.ravel()]


def blocks_of(trials: np.ndarray) -> list[np.ndarray]:
    """Sorted trial numbers, split wherever they skip one."""
    return np.split(trials, np.flatnonzero(np.diff(trials) > 1) + 1) if len(trials) else []


def beyond_gap(
    starts: np.ndarray, stops: np.ndarray, first: ArrayLike, last: ArrayLike, gap: float
) -> np.ndarray:
    """True for what may be trained on, when the seconds from `first` to `last` are held out."""
    return np.asarray((stops < np.subtract(first, gap)) | (starts > np.add(last, gap)))


def clear_of(starts: np.ndarray, stops: np.ndarray, held_out: np.ndarray, gap: float) -> np.ndarray:
    """(trials,) True where a window stays `gap` away from each block of held-out trials.

    `starts` and `stops` are (subjects, trials) seconds, and a trial must be clear in every subject.
    """
    clear = np.ones(starts.shape[1], dtype=bool)
    for block in blocks_of(held_out):
        first = starts[:, block].min(axis=1, keepdims=True)
        last = stops[:, block].max(axis=1, keepdims=True)
        clear &= beyond_gap(starts, stops, first, last, gap).all(axis=0)
    return clear


def without_test_words(
    types: np.ndarray, training: np.ndarray, test: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Smaller training and test sets that have no word in common.

    The test keeps the words that cost the training least, until a third of that is gone.

    Args:
        types: (trials,) a number for each distinct word.
    """
    candidates = rng.permutation(np.unique(types[test]))
    costs = np.bincount(types[training], minlength=types.max() + 1)[candidates]
    order = np.argsort(costs, kind="stable")
    held_out = candidates[order][np.cumsum(costs[order]) <= len(training) / 3]
    return training[~np.isin(types[training], held_out)], test[np.isin(types[test], held_out)]


def repetition_numbers(labels: np.ndarray) -> np.ndarray:
    """(trials,) how often each trial's label has occurred before it."""
    numbers = np.empty(len(labels), dtype=int)
    for label in np.unique(labels):
        numbers[labels == label] = np.arange((labels == label).sum())
    return numbers


def repetition_folds(labels: np.ndarray) -> np.ndarray:
    """(trials,) fold numbers: fold k holds the k-th repetition of each class.

    There are as many folds as the typical class has repetitions. A rarer class is absent from
    the last folds. A more frequent one is spread over all, so that it has no folds to itself.
    """
    _, classes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    n_folds = np.sort(counts)[(len(counts) - 1) // 2]
    return repetition_numbers(labels) * n_folds // np.maximum(counts[classes], n_folds)
