"""Family-wise p-values for tests that share the draws of their null."""

import numpy as np

_ROUNDING = 1e-5  # in standard deviations: a tie must count, whatever order its sum was taken in


def step_down_p(observed: np.ndarray, null: np.ndarray) -> np.ndarray:
    """(tests,) family-wise p by Westfall and Young's step-down. Larger is more extreme.

    Each test is scaled by its own null, so that a wide one does not set the bar for all, and is
    compared only with the tests that are no stronger, so that true effects do not hide each other.

    Args:
        observed: (tests,). NaN, here or in its null, leaves a test out of the family, with p NaN.
        null: (draws, tests). A row is one draw for all tests, which keeps their dependence.
    """
    # The observed value counts among its own null, so that under chance they are exchangeable.
    together = np.vstack([observed, null]).astype(float)
    members = np.flatnonzero(np.isfinite(together).all(axis=0))
    together = together[:, members]
    spread = together.std(axis=0)
    varies = spread > 1e-9 * np.abs(together).max(axis=0)
    heights = (together - together.mean(axis=0)) / np.where(varies, spread, np.inf)
    weakest_first = np.argsort(heights[0])
    heights = heights[:, weakest_first]
    reached = (np.maximum.accumulate(heights, axis=1) >= heights[0] - _ROUNDING).mean(axis=0)
    p = np.full(len(observed), np.nan)
    p[members[weakest_first]] = np.maximum.accumulate(reached[::-1])[::-1]
    return p
