"""What a count of correct trials can and cannot show."""

import numpy as np
from scipy import stats

from ieeg_speech.stats.significance import CROSS_VALIDATION_WIDENING


def practical_chance(labels: np.ndarray, alpha: float = 0.001) -> float:
    """The accuracy on these (trials,) labels that guessing exceeds with probability <= alpha.

    After Combrisson and Jerbi (2015). The best guess is the most frequent class, so its share
    stands in for 1 / classes, which it equals when all classes are equally frequent.
    """
    share = np.unique(labels, return_counts=True)[1].max() / len(labels)
    return float(stats.binom.ppf(1 - alpha, len(labels), share) / len(labels))


def accuracy_interval(accuracy: float, n_trials: int) -> tuple[float, float]:
    """Wilson's 95% interval, widened because cross-validated trials are not independent."""
    low, high = wilson_interval(np.array(accuracy), n_trials / CROSS_VALIDATION_WIDENING**2)
    return float(low), float(high)


def wilson_interval(share: np.ndarray, count: float) -> tuple[np.ndarray, np.ndarray]:
    """The 95% interval of a share of `count` independent outcomes."""
    spread = stats.norm.ppf(0.975) ** 2 / count
    centre = (share + spread / 2) / (1 + spread)
    half = np.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return np.maximum(centre - half, 0), np.minimum(centre + half, 1)
