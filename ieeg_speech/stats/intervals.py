"""The one kind of 95% interval: Student's t over stretches of time."""

import numpy as np

MOST_BLOCKS = 30  # so that longer data get longer stretches, which hold slower dependence


def block_interval(
    values: np.ndarray, weights: np.ndarray, widening: float = 1.0, n_blocks: int = MOST_BLOCKS
) -> tuple[float, float]:
    """95% interval of the weighted mean of (trials,) values, from stretches of consecutive trials.

    `widening` multiplies the standard error. Under two stretches there is no interval: NaN.
    """
    from scipy.special import stdtrit

    values, weights = values[weights > 0], weights[weights > 0]
    n_blocks = min(n_blocks, len(values))
    if n_blocks < 2:
        return np.nan, np.nan
    block = np.arange(len(values)) * n_blocks // len(values)
    sums, sizes = np.bincount(block, values * weights), np.bincount(block, weights)
    # The jackknife, unlike the plain spread of the stretches, allows for their unequal weights.
    without = (sums.sum() - sums) / (sizes.sum() - sizes)
    half = widening * stdtrit(n_blocks - 1, 0.975) * np.sqrt((n_blocks - 1) * without.var())
    mean = sums.sum() / sizes.sum()
    return float(mean - half), float(mean + half)
