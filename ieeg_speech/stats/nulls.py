"""Nulls for a cross-validated agreement between predictions and labels.

A linear decoder's agreement is a sum over pairs of a test and a training trial: how much the one
is predicted from the other, times how alike their labels are. So it can be refitted exactly to
labels that are shifted in time, or whose sign is flipped for a group of trials: see `refitted`.
"""

import numpy as np

MANY_TRIALS = 10_000


def circular_shifts(n_trials: int, most: int, rng: np.random.Generator) -> np.ndarray:
    """Distinct shifts of a label sequence, leaving out those that put a label near its signal."""
    margin = min(max(5, n_trials // 200), n_trials // 4)
    allowed = np.arange(margin, n_trials - margin + 1)
    if n_trials >= MANY_TRIALS:  # Evenly spaced shifts are as good a null, and quicker to refit.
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


def widening(reciprocity: float, generalisation: float = 0.0, hits: bool = False) -> float:
    """How much more a cross-validated statistic varies than fixed predictions would suggest.

    Folds train each other's decoders (Bengio and Grandvalet 2004). For a linear decoder the
    statistic is the sum of K_ij y_i y_j over test trials i and training trials j. With predictions
    held fixed its variance is sum K_ij². But each pair meets twice and K is nearly symmetric, so
    the true variance is twice that. If a share g of the weights' squared length is signal, the
    ratio is 2 + 2g, and dividing by the length of the weights scales that by (1 - g / 2)².

    Args:
        reciprocity: The share of the decoder's output that its labels decide, from 0 to 1.
        generalisation: g, estimated as the covariance on test trials over that in training.
        hits: For right-or-wrong scores. A sign keeps 2 / pi of a Gaussian's linear part.

    Returns:
        The ratio of standard deviations, from 1 to the root of 2.
    """
    g = min(max(generalisation, 0), 1)
    excess = (2 + 2 * g) * (1 - g / 2) ** 2 - 1
    return float(np.sqrt(1 + reciprocity * excess * (2 / np.pi if hits else 1)))


def flipped_pairs_p(pairs: np.ndarray) -> float:
    """One-sided p that (groups, groups) sums of pairs add up to more than zero.

    Under the null each group's labels could as well have the opposite sign. With B the symmetric
    part of `pairs` off the diagonal, s'Bs over random signs s has mean 0, variance 2 tr(B²) and
    third moment 8 tr(B³). A gamma distribution with those moments gives the tail (Winkler et al.
    2016), so that a large grid of results does not run out of draws.
    """
    from scipy.special import gammaincc

    both = (pairs + pairs.T) / 2
    np.fill_diagonal(both, 0)
    spread = np.sqrt(2 * np.einsum("ij,ij", both, both, dtype=float))
    if spread == 0:
        return 1.0
    both = both / float(spread)
    skew = max(8 * (both @ both.T * both).sum(dtype=float), 1e-3)
    shape = 4 / skew**2
    return float(gammaincc(shape, max(shape + both.sum(dtype=float) * np.sqrt(shape), 0)))


def grouped_mean_p(values: np.ndarray, groups: np.ndarray, widening: float = 1.0) -> float:
    """One-sided p that the mean of (trials,) values is above zero.

    It is a t test with the cluster-robust standard error (Cameron and Miller 2015).
    """
    from scipy.special import stdtr

    residuals = np.bincount(np.unique(groups, return_inverse=True)[1], values - values.mean())
    if len(residuals) < 2 or not residuals.any():
        return 1.0
    error = np.sqrt((residuals**2).sum() * len(residuals) / (len(residuals) - 1))
    return float(stdtr(len(residuals) - 1, -values.sum() / (error * widening)))
