"""Nulls for a cross-validated agreement between predictions and labels.

A linear decoder's agreement is a sum over pairs of a test and a training trial: how much the one
is predicted from the other, times how alike their labels are. So it can be refitted exactly to
labels that are shifted in time, or whose sign is flipped for a group of trials: see `refitted`.
"""

import numpy as np

_MANY_TRIALS = 10_000


def circular_shifts(n_trials: int, most: int, rng: np.random.Generator) -> np.ndarray:
    """Distinct shifts of a label sequence, leaving out those that put a label near its signal."""
    margin = min(max(5, n_trials // 200), n_trials // 4)
    allowed = np.arange(margin, n_trials - margin + 1)
    if n_trials >= _MANY_TRIALS:  # Evenly spaced shifts are as good a null, and quicker to refit.
        allowed = allowed[allowed % max(len(allowed) // most, 1) == 0]
    return np.sort(rng.permutation(allowed)[:most])


def shifted_sums(
    pairings: np.ndarray, n_draws: int, rng: np.random.Generator, weights: np.ndarray | None = None
) -> np.ndarray:
    """(draws,) sums of (predictions, labels) scores, with the predictions shifted at random.

    `weights` are per label.
    """
    trial = np.arange(len(pairings))
    shifted = pairings[trial - circular_shifts(len(trial), n_draws, rng)[:, None], trial]
    return rng.choice(shifted.sum(axis=1) if weights is None else shifted @ weights, n_draws)


def flipped_pairs_p(pairs: np.ndarray) -> float:
    """One-sided p that (groups, groups) sums of pairs add up to more than zero.

    Under the null each group's labels could as well have the opposite sign. The first three
    moments of that null are exact, and a gamma distribution with those moments gives the tail, so
    that a large grid of results does not run out of draws.
    """
    from scipy.special import gammaincc

    both = (pairs + pairs.T) / 2
    np.fill_diagonal(both, 0)
    spread = np.sqrt(2 * (both**2).sum(dtype=float))
    if spread == 0:
        return 1.0
    both = both / float(spread)
    skew = max(8 * (both @ both.T * both).sum(dtype=float), 1e-3)
    shape = 4 / skew**2
    return float(gammaincc(shape, max(shape + both.sum(dtype=float) * np.sqrt(shape), 0)))


def grouped_mean_p(values: np.ndarray, groups: np.ndarray, widening: float = 1.0) -> float:
    """One-sided p that the mean of (trials,) values is above zero. A group is one observation."""
    from scipy.special import stdtr

    residuals = np.bincount(np.unique(groups, return_inverse=True)[1], values - values.mean())
    if len(residuals) < 2 or not residuals.any():
        return 1.0
    error = np.sqrt((residuals**2).sum() * len(residuals) / (len(residuals) - 1))
    return float(stdtr(len(residuals) - 1, -values.sum() / (error * widening)))
