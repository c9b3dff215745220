"""Ridge regression that is factorised once and then fitted to any labels."""

from functools import cached_property

import numpy as np
from scipy import linalg

_RELATIVE_PENALTIES = np.logspace(-2, 3, 6)  # times the mean squared length of a centred trial
_SINGLE_PRECISION_REACH = 1e-5  # the smallest principal variance, over the largest


class Ridge:
    """scikit-learn's RidgeCV, for fixed training and test features (trials, features).

    Features in float32 stay so, which takes half the time, unless they are nearly collinear.

    Attributes:
        penalties: Those that `fit` chooses from.
        fixed_penalty: Unless given, the median principal variance. It whitens shared noise, and
            needs no labels.
    """

    def __init__(
        self, training: np.ndarray, test: np.ndarray, fixed_penalty: float | None = None
    ) -> None:
        for dtype in dict.fromkeys([np.result_type(training, np.float32), np.dtype(float)]):
            mean = training.mean(axis=0, dtype=np.float64).astype(dtype)
            self._training, self._test = training - mean, test - mean
            side = self._training.T if self._is_tall else self._training
            self._gram = side @ side.T
            total = float(np.trace(self._gram, dtype=float))
            if fixed_penalty:
                self.fixed_penalty, smallest, largest = fixed_penalty, fixed_penalty, total
            else:
                variances = linalg.eigvalsh(self._gram.T, driver="evd")
                real = variances[_above_rounding(variances)]
                self.fixed_penalty = float(np.median(real)) if len(real) else 1.0
                # Where the trials are the fewer, centring always leaves one direction empty.
                smallest, largest = variances[: 1 if self._is_tall else 2][-1], variances[-1]
            if smallest >= _SINGLE_PRECISION_REACH * largest:
                break
        self.penalties = _RELATIVE_PENALTIES * (total / len(training) or 1)

    def fit(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Outputs for the test and the training trials, without the labels' mean.

        The penalty is chosen by leave-one-out error on the (training trials, outputs) labels.
        """
        variances, basis, test = self._principal
        labels = (labels - labels.mean(axis=0)).astype(basis.dtype)
        in_basis, squares, fits = basis.T @ labels, basis**2, []
        for penalty in self.penalties.tolist():
            shrinkage = variances / (variances + penalty)
            fitted = basis @ (shrinkage[:, None] * in_basis)
            leverage = 1 / len(labels) + squares @ shrinkage
            error = (1 - leverage) ** -2 @ ((labels - fitted) ** 2).sum(axis=1, dtype=float)
            fits.append((error, penalty, fitted))
        _, penalty, fitted = min(fits, key=lambda fit: fit[0])
        return test / (variances + penalty) @ in_basis, fitted

    def factors(self) -> tuple[np.ndarray, np.ndarray]:
        """(test, rank) and (training, rank) in float32.

        `left @ right.T` turns any labels into centred predictions, at `fixed_penalty`.
        """
        test, gram = self._test - self._test.mean(axis=0), self._gram.copy()
        gram[np.diag_indices_from(gram)] += self.fixed_penalty
        factor = linalg.cho_factor(gram.T, overwrite_a=True, check_finite=False)
        known = test if self._is_tall else test @ self._training.T
        left = linalg.cho_solve(factor, known.T, check_finite=False).T
        right = self._training if self._is_tall else np.eye(len(gram), dtype=np.float32)
        return left.astype(np.float32, copy=False), right.astype(np.float32, copy=False)

    @property
    def _is_tall(self) -> bool:
        return bool(self._training.shape[1] < len(self._training))

    @cached_property
    def _principal(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The principal variances, their (training, components) basis, and the test in it."""
        variances, axes = linalg.eigh(self._gram.T, driver="evd", check_finite=False)
        keep = _above_rounding(variances)
        variances, axes = variances[keep], axes[:, keep]
        if not self._is_tall:
            return variances, axes, self._test @ self._training.T @ axes
        lengths = np.sqrt(variances)
        return variances, self._training @ (axes / lengths), self._test @ (axes * lengths)


def _above_rounding(variances: np.ndarray) -> np.ndarray:
    return np.asarray(variances > max(1e-10, 8 * np.finfo(variances.dtype).eps) * variances[-1])
