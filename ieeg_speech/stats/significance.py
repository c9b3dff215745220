"""P-values for data that is dependent in time."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

# Under cross-validation each pair of trials meets twice, once with either one in the test fold.
# That can double a score's variance over what fixed predictions suggest.
CROSS_VALIDATION_WIDENING = math.sqrt(2)


def permutation_p(observed: np.ndarray | float, null: np.ndarray) -> np.ndarray:
    """(1 + k) / (1 + N), where k of the N rows of `null` reach the observed value."""
    rounding = 1e-6 * np.abs(observed)  # A tie must count, whatever order its sum was taken in.
    return np.asarray((1 + (null >= observed - rounding).sum(axis=0)) / (1 + len(null)))


def corrected_p(scores: Sequence[float], nulls: Sequence[np.ndarray]) -> np.ndarray:
    """Family-wise p of each score among all results of a run.

    It is the score's own p plus the chance that any other result's null reaches as many standard
    deviations. Unlike Holm's method, this does not run out of shuffles in a grid of hundreds.
    """
    heights, standard_nulls = np.empty(len(scores)), []
    for row, (score, null) in enumerate(zip(scores, nulls, strict=True)):
        # The score counts among its own null, so that under chance the two are exchangeable.
        together = np.append(null, score)
        standard = (together - together.mean()) / (together.std() or 1)
        heights[row] = standard[-1]
        standard_nulls.append(np.sort(standard[:-1]))
    total = np.array([1 / (1 + len(null)) for null in nulls])
    for null in standard_nulls:
        total += (len(null) - np.searchsorted(null, heights - 1e-6)) / (1 + len(null))
    return np.minimum(total, 1)


def holm(p_values: ArrayLike) -> np.ndarray:
    """Family-wise p by Holm's method. NaN stays NaN, and is no member of the family."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)[: np.isfinite(p).sum()]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)
