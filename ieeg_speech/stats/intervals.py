"""The one kind of 95% interval: Student's t, from leaving out one block of time after another.

A block holds the dependence between its samples. Leaving it out (the jackknife) serves any
statistic that is made of sums, and allows for blocks of unequal weight.
"""

from collections.abc import Callable

import numpy as np

MOST_BLOCKS = 30  # so that longer data get longer blocks, which hold slower dependence
# For a score over continuous time. Band power has fluctuations at every time scale, and more
# blocks would miss so much of them that the interval covers under 90%.
LONG_BLOCKS = 5
Statistic = Callable[[np.ndarray], np.ndarray]  # (terms, ...) sums -> (...)


def block_interval(
    values: np.ndarray, weights: np.ndarray, widening: float = 1.0, n_blocks: int = MOST_BLOCKS
) -> tuple[float, float]:
    """95% interval of the weighted mean of (trials,) values, from blocks of consecutive trials.

    `widening` multiplies the standard error. Under two blocks there is no interval: NaN.
    """
    values, weights = values[weights > 0], weights[weights > 0]
    n_blocks = min(n_blocks, len(values))
    if n_blocks < 2:
        return np.nan, np.nan
    block = np.arange(len(values)) * n_blocks // len(values)
    sums = np.stack([np.bincount(block, values * weights), np.bincount(block, weights)])
    low, high = sums_interval(lambda total: total[0] / total[1], sums, widening)
    return float(low), float(high)


def sums_interval(
    statistic: Statistic, sums: np.ndarray, widening: float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """(...) ends of the 95% interval of a statistic of (terms, blocks, ...) sums."""
    estimate, errors = jackknife(statistic, sums)
    half = widening * student(len(errors)) * np.linalg.norm(errors, axis=0)
    return estimate - half, estimate + half


def correlation_interval(correlation: Statistic, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for a correlation, by way of Fisher's z, whose error is nearly symmetric."""
    low, high = sums_interval(lambda total: fisher(correlation(total)), sums)
    return np.tanh(low), np.tanh(high)


def in_blocks(terms: np.ndarray, n_blocks: int = LONG_BLOCKS) -> np.ndarray:
    """(terms, blocks, ...) sums of (terms, steps, ...), with at least a step per block."""
    starts = np.arange(n_blocks) * terms.shape[1] // n_blocks
    return np.add.reduceat(terms, starts, axis=1)


def has_long_memory(series: np.ndarray, block: int) -> bool:
    """Whether the level of (samples,) still wanders over blocks of this many samples.

    Without memory, the mean of a block has a quarter of the variance of its quarters' means.
    Under 1/f it keeps most of it. Under four blocks there is no telling, which counts as yes.
    """
    quarter = max(block // 4, 1)
    count = len(series) // (4 * quarter)
    if count < 4:
        return True
    means = series[: 4 * quarter * count].reshape(count, 4, quarter).mean(axis=2, dtype=float)
    return bool(4 * means.mean(axis=1).var(ddof=1) > 2 * means.var(axis=1, ddof=1).mean())


def jackknife(statistic: Statistic, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (...) estimate, and (blocks, ...) errors whose squares add up to its variance."""
    total, n_blocks = sums.sum(axis=1), sums.shape[1]
    without = statistic(total[:, None] - sums)
    return statistic(total), (without.mean(axis=0) - without) * np.sqrt(1 - 1 / n_blocks)


def student(n_blocks: int) -> float:
    """Standard errors on each side of a 95% interval from this many blocks."""
    from scipy.special import stdtrit

    return float(stdtrit(n_blocks - 1, 0.975))


def fisher(r: np.ndarray) -> np.ndarray:
    """Fisher's z, finite also for a perfect correlation."""
    return np.asarray(np.arctanh(np.clip(r, -1 + 1e-12, 1 - 1e-12)))
