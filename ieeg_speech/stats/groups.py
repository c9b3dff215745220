"""Inference across patients, from whether each one's own test found an effect, and its size."""

import numpy as np
from scipy import stats


def replication_p(n_found: int, n_subjects: int, false_rate: float) -> float:
    """p of the null that at most one patient has the effect.

    One finding is granted to that patient, however strong. The others are then binomial at the
    `false_rate` of a patient's own test.
    """
    return float(stats.binom.sf(n_found - 2, n_subjects - 1, false_rate))


def prevalence(n_found: int, n_subjects: int, false_rate: float) -> tuple[float, float, float]:
    """The share of the population in which the test finds a true effect, and its 95% interval.

    A share s is found in s + (1 - s) * false_rate of the patients. The interval is Clopper and
    Pearson's. Its upper end allows for no false findings, as `false_rate` is only their ceiling.
    """
    low, high = stats.binomtest(n_found, n_subjects).proportion_ci()
    share, low = np.maximum(
        (np.array([n_found / n_subjects, low]) - false_rate) / (1 - false_rate), 0
    )
    return float(share), float(low), float(high)


def mean_interval(effects: np.ndarray) -> tuple[float, float]:
    """Student's 95% interval of the mean of (patients,) effects."""
    half = stats.t.ppf(0.975, len(effects) - 1) * stats.sem(effects)
    return float(effects.mean() - half), float(effects.mean() + half)
