"""Ridge regression that is factorised once and then fitted to any labels."""

from functools import cached_property

import numpy as np

_RELATIVE_PENALTIES = np.logspace(-2, 3, 6)  # times the mean squared length of a centred trial


class Ridge:
    """scikit-learn's RidgeCV, for fixed training and test features (trials, features)."""

    def __init__(self, training: np.ndarray, test: np.ndarray) -> None:
        mean = training.mean(axis=0, dtype=np.float64)
        training, test = training - mean, test - mean
        n_trials, n_features = training.shape
        if n_features < n_trials:
            variances, axes = np.linalg.eigh(training.T @ training)
            keep = variances > 1e-10 * variances[-1]
            basis = training @ (axes[:, keep] / np.sqrt(variances[keep]))
            test_in_basis = test @ (axes[:, keep] * np.sqrt(variances[keep]))
        else:
            variances, basis = np.linalg.eigh(training @ training.T)
            keep = variances > 1e-10 * variances[-1]
            basis = basis[:, keep]
            test_in_basis = (test @ training.T) @ basis
        self._basis, self._variances, self._test = basis, variances[keep], test_in_basis
        self.penalties = _RELATIVE_PENALTIES * (variances.sum() / n_trials or 1)

    def fit(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Outputs for the test and the training trials, without the labels' mean.

        The penalty is chosen by leave-one-out error on the (training trials, outputs) labels.
        """
        labels = labels - labels.mean(axis=0)
        in_basis, fits = self._basis.T @ labels, []
        for penalty in self.penalties:
            shrinkage = self._variances / (self._variances + penalty)
            fitted = self._basis @ (shrinkage[:, None] * in_basis)
            leverage = 1 / len(labels) + self._squares @ shrinkage
            error = (1 - leverage) ** -2 @ ((labels - fitted) ** 2).sum(axis=1)
            fits.append((error, penalty, fitted))
        _, penalty, fitted = min(fits, key=lambda fit: fit[0])
        return self._test / (self._variances + penalty) @ in_basis, fitted

    @property
    def fixed_penalty(self) -> float:
        """The median principal variance. It whitens shared noise, and needs no labels."""
        return float(np.median(self._variances)) if len(self._variances) else 1.0

    def smoother(self) -> np.ndarray:
        """(test, training): turns any labels into centred predictions, at `fixed_penalty`."""
        scaled = (self._test - self._test.mean(axis=0)) / (self._variances + self.fixed_penalty)
        return scaled.astype(np.float32) @ self._basis.T.astype(np.float32)

    @cached_property
    def _squares(self) -> np.ndarray:
        return self._basis**2
