"""Folds that hold one repetition of each class."""

import numpy as np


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
