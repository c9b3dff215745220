"""Taking covariates out of values, within one set of trials."""

import numpy as np


def unexplained_by(covariates: np.ndarray, values: np.ndarray) -> np.ndarray:
    """(trials, outputs) without their mean, and without their fit to (trials, covariates)."""
    centred, values = covariates - covariates.mean(axis=0), values - values.mean(axis=0)
    gram = centred.T @ centred
    weights = np.linalg.pinv(gram, 1e-10, hermitian=True) @ (centred.T @ values)
    left = values - centred @ weights
    # What is wholly explained leaves rounding error, which a test would take for a label.
    return (left * (left.std(axis=0) > 1e-4 * values.std(axis=0))).astype(np.float32)
