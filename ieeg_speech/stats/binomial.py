"""What a count of correct trials can and cannot show."""

import numpy as np
from scipy.special import ndtri

# Cross-validated trials train each other's decoders, which can double the variance of a continuous
# score. Right or wrong keeps only part of that: 1.0 to 1.6 times in simulations of 2 to 15 classes.
_VARIANCE_FACTOR = 1.4
_LEAST_REPETITIONS, _LEAST_ERRORS = 10, 5


def practical_chance(labels: np.ndarray, alpha: float = 0.001) -> float:
    """The accuracy on these (trials,) labels that guessing exceeds with probability <= alpha.

    After Combrisson and Jerbi (2015). The best guess is the most frequent class, so its share
    stands in for 1 / classes, which it equals when all classes are equally frequent.
    """
    from scipy.stats import binom  # slow to import

    share = np.unique(labels, return_counts=True)[1].max() / len(labels)
    return float(binom.ppf(1 - alpha, len(labels), share) / len(labels))


def accuracy_interval(accuracy: float, n_trials: int) -> tuple[float, float]:
    """Wilson's 95% interval, widened because cross-validated trials are not independent."""
    low, high = wilson_interval(np.array(accuracy), n_trials / _VARIANCE_FACTOR)
    return float(low), float(high)


def interval_caveat(labels: np.ndarray, correct: np.ndarray) -> str | None:
    """Why the `accuracy_interval` of these (trials,) outcomes may not cover 95%, if it may not.

    With few repetitions, the one held out is so much of the data that the folds' decoders are
    worse than the final one. With few errors, their count moves in steps too coarse for 95%.
    """
    if np.median(np.unique(labels, return_counts=True)[1]) < _LEAST_REPETITIONS:
        return "few repetitions"
    return "few errors" if (~correct).sum() < _LEAST_ERRORS else None


def wilson_interval(share: np.ndarray, count: float) -> tuple[np.ndarray, np.ndarray]:
    """The 95% interval of a share of `count` independent outcomes."""
    spread = ndtri(0.975) ** 2 / count
    centre = (share + spread / 2) / (1 + spread)
    half = np.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return np.maximum(centre - half, 0), np.minimum(centre + half, 1)
