"""Ridge regression that is factorised once and then refitted to any number of label sequences."""

import numpy as np
from scipy import fft

_RELATIVE_PENALTIES = np.logspace(-2, 3, 6)  # times the mean squared length of a centred trial
_VALUES_AT_ONCE = 2_000_000


class Ridge:
    """scikit-learn's RidgeCV, for fixed training and test features (trials, features).

    The penalty is chosen by leave-one-out error within the training trials.
    """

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
        self._factors: dict[int, list[np.ndarray]] = {}

    def best_penalties(
        self, labels: np.ndarray, rows: np.ndarray, shifts: np.ndarray
    ) -> np.ndarray:
        """(shifts,) index of the best penalty when training on `np.roll(labels, shift)[rows]`.

        `labels` is (all trials, outputs), and `rows` are the training trials among them.
        """
        work = len(shifts) * labels.shape[1] * (len(self._variances) + 50)
        labels = labels - labels.mean(axis=0)
        if work > 2 * len(labels) ** 2:
            return np.asarray(self._errors_of_all_shifts(labels, rows, shifts).argmin(axis=0))
        groups = np.array_split(
            shifts, min(len(shifts) * labels.size // _VALUES_AT_ONCE + 1, len(shifts))
        )
        errors = [self._errors_one_by_one(labels, rows, group) for group in groups]
        return np.asarray(np.hstack(errors).argmin(axis=0))

    def predict(self, labels: np.ndarray, penalty: int) -> np.ndarray:
        """(test trials, outputs) from training labels, without their mean (the intercept)."""
        if penalty not in self._factors:
            scaled = self._test / (self._variances + self.penalties[penalty])
            factors = [self._basis.T, scaled]
            if len(scaled) * len(self._basis) < scaled.size + self._basis.size:
                factors = [scaled @ self._basis.T]  # One product is then cheaper than two.
            self._factors[penalty] = [factor.astype(np.float32) for factor in factors]
        predicted = labels.astype(np.float32, copy=False)
        for factor in self._factors[penalty]:
            predicted = factor @ predicted
        return predicted

    def _leave_one_out(self, penalty: float) -> np.ndarray:
        """(trials, trials): turns labels into each trial's error when it is left out."""
        shrunk = self._basis * np.sqrt(self._variances / (self._variances + penalty))
        residual = np.eye(len(shrunk)) - 1 / len(shrunk) - shrunk @ shrunk.T
        return residual / np.diag(residual)[:, None]

    def _errors_one_by_one(
        self, labels: np.ndarray, rows: np.ndarray, shifts: np.ndarray
    ) -> np.ndarray:
        stacked = labels[rows[:, None] - shifts].reshape(len(rows), -1)
        stacked = stacked - stacked.mean(axis=0)
        in_basis, errors = self._basis.T @ stacked, []
        for penalty in self.penalties:
            shrinkage = self._variances / (self._variances + penalty)
            residuals = stacked - (self._basis * shrinkage) @ in_basis
            leverage = 1 / len(rows) + self._basis**2 @ shrinkage
            errors.append(
                ((1 - leverage) ** -2 @ residuals**2).reshape(len(shifts), -1).sum(axis=1)
            )
        return np.array(errors)

    def _errors_of_all_shifts(
        self, labels: np.ndarray, rows: np.ndarray, shifts: np.ndarray
    ) -> np.ndarray:
        """The summed error is <A'A, YY'>, and a shift slides YY' along its diagonals.

        So the errors of all shifts are one circular correlation per diagonal, whatever the
        number of outputs. Both matrices are symmetric, so half of the diagonals will do.
        """
        n = len(labels)
        trial = np.arange(n)
        distance = np.arange(n // 2 + 1)[:, None]
        partner = (trial + distance) % n
        twice = np.where((distance == 0) | (2 * distance == n), 1, 2)
        label_spectra = twice * fft.rfft((labels @ labels.T)[trial, partner]).conj()
        weights, errors = np.zeros((n, n)), []
        for penalty in self.penalties:
            operator = self._leave_one_out(penalty)
            weights[np.ix_(rows, rows)] = operator.T @ operator
            products = fft.rfft(weights[trial, partner]) * label_spectra
            errors.append(fft.irfft(products.sum(axis=0), n)[shifts])
        return np.array(errors)
