"""P-values from the draws of a null, and their corrections over a family of tests."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

_ROUNDING = 1e-5  # in standard deviations: a tie must count, whatever order its sum was taken in


def permutation_p(observed: np.ndarray | float, null: np.ndarray) -> np.ndarray:
    """(1 + k) / (1 + N), where k of the N rows of `null` reach the observed value."""
    rounding = 1e-6 * np.abs(observed)  # A tie must count, whatever order its sum was taken in.
    return np.asarray((1 + (null >= observed - rounding).sum(axis=0)) / (1 + len(null)))


def step_down_p(observed: np.ndarray, null: np.ndarray) -> np.ndarray:
    """(tests,) family-wise p by Westfall and Young's step-down. Larger is more extreme.

    Each test is scaled by its own null, so that a wide one does not set the bar for all, and is
    compared only with the tests that are no stronger, so that true effects do not hide each other.

    Args:
        observed: (tests,). NaN, here or in its null, leaves a test out of the family, with p NaN.
        null: (draws, tests). A row is one draw for all tests, which keeps their dependence.
    """
    members = np.flatnonzero(np.isfinite(observed) & np.isfinite(null).all(axis=0))
    heights, _, _ = _scaled(observed[members], null[:, members])
    weakest_first = np.argsort(heights[0])
    heights = heights[:, weakest_first]
    reached = (np.maximum.accumulate(heights, axis=1) >= heights[0] - _ROUNDING).mean(axis=0)
    p = np.full(len(observed), np.nan)
    p[members[weakest_first]] = np.maximum.accumulate(reached[::-1])[::-1]
    return p


def step_down_limits(observed: np.ndarray, null: np.ndarray, alpha: float) -> np.ndarray:
    """(tests,) what each finite observed value has to exceed for a `step_down_p` below alpha."""
    heights, centre, spread = _scaled(observed, null)
    left = step_down_p(observed, null) >= alpha
    left[heights[0].argmin()] = True  # The last step, if all tests pass.
    highest = np.sort(heights[:, left].max(axis=1))
    return np.asarray(centre + spread * highest[-int(np.ceil(alpha * len(highest)))])


def _scaled(observed: np.ndarray, null: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(1 + draws, tests) z-scores with the observed ones first, and (tests,) means and SDs."""
    # The observed value counts among its own null, so that under chance they are exchangeable.
    together = np.vstack([observed, null]).astype(float)
    centre, spread = together.mean(axis=0), together.std(axis=0)
    varies = spread > 1e-9 * np.abs(together).max(axis=0)
    return (together - centre) / np.where(varies, spread, np.inf), centre, spread


def corrected_p(scores: Sequence[float], nulls: Sequence[np.ndarray]) -> np.ndarray:
    """Family-wise p of each score among all results of a run.

    It is the score's own p plus the chance that each other result's null reaches as many standard
    deviations. By Boole's inequality, that sum bounds the chance that the largest z of the family
    does, however the results depend on each other. Unlike Holm's method, this does not run out of
    draws in a grid of hundreds.
    """
    pairs = list(zip(scores, nulls, strict=True))
    z = [_scaled(np.array([score]), null[:, None])[0][:, 0] for score, null in pairs]
    heights = np.array([own[0] for own in z])
    total = np.array([1 / len(own) for own in z])
    for null in (np.sort(own[1:]) for own in z):
        total += (len(null) - np.searchsorted(null, heights - 1e-6)) / (1 + len(null))
    # Where a null varies by rounding alone, its z-scores would tell ties apart.
    return np.clip(total, [permutation_p(*pair) for pair in pairs], 1)


def holm(p_values: ArrayLike) -> np.ndarray:
    """Family-wise p by Holm's method. NaN stays NaN, and is no member of the family."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)[: np.isfinite(p).sum()]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)
