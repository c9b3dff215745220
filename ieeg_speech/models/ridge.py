"""Ridge regression: from sums of products, as an estimator, and as a map from any labels."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import linalg

_RELATIVE_PENALTIES = np.logspace(-2, 3, 6)  # times the mean squared length of a centred trial
_SINGLE_PRECISION_REACH = 1e-5  # the smallest eigenvalue, over the largest


def ridge_solver(gram: np.ndarray, penalty: float) -> Callable[[np.ndarray], np.ndarray]:
    """From X'X, the function that turns any X'Y into the weights (X'X + penalty I)^-1 X'Y."""
    penalised = gram.copy()
    penalised[np.diag_indices_from(penalised)] += penalty
    # The transpose is the same matrix, in the order that LAPACK can factorise in place.
    factor = linalg.cho_factor(penalised.T, overwrite_a=True, check_finite=False)
    return partial(linalg.cho_solve, factor, check_finite=False)


def pseudo_inverse(features: np.ndarray, shrinkage: float) -> np.ndarray:
    """(features, samples), whose product with any labels is their ridge weights on the features.

    The penalty is `shrinkage` times a feature's mean sum of squares. There is no intercept.
    """
    gram = features.T.astype(float) @ features
    return ridge_solver(gram, shrinkage * (np.trace(gram) / len(gram) or 1))(features.T)


class Gram:
    """Centred (trials, features) and their products, which fits to different labels can share.

    The products are between features or between trials, whichever are fewer. Features in float32
    stay so, which takes half the time, unless they are nearly collinear.

    Attributes:
        median_eigenvalue: As a penalty, it whitens shared noise and needs no labels.
    """

    def __init__(self, features: np.ndarray) -> None:
        self.is_tall = features.shape[1] < len(features)
        for dtype in dict.fromkeys([np.result_type(features, np.float32), np.dtype(float)]):
            self.mean = features.mean(axis=0, dtype=np.float64).astype(dtype)
            self.centred = features - self.mean
            side = self.centred.T if self.is_tall else self.centred
            self.products = side @ side.T
            values = linalg.eigvalsh(self.products.T, driver="evd")
            # Where the trials are the fewer, centring always leaves one direction empty.
            if values[: 1 if self.is_tall else 2][-1] >= _SINGLE_PRECISION_REACH * values[-1]:
                break
        real = values[_above_rounding(values)]
        self.median_eigenvalue = float(np.median(real)) if len(real) else 1.0

    def smoother(self, test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(test, rank) and (training, rank) in float32, for (test, features).

        `left @ right.T` turns any labels into centred predictions, at the `median_eigenvalue`.
        """
        test = test - self.mean
        test -= test.mean(axis=0)
        known = test if self.is_tall else test @ self.centred.T
        left = ridge_solver(self.products, self.median_eigenvalue)(known.T).T
        right = self.centred if self.is_tall else np.eye(len(self.products), dtype=np.float32)
        return left.astype(np.float32, copy=False), right.astype(np.float32, copy=False)

    @cached_property
    def principal(self) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues, and the orthonormal (trials, components) scores that go with them."""
        values, axes = linalg.eigh(self.products.T, driver="evd", check_finite=False)
        keep = _above_rounding(values)
        values, axes = values[keep], axes[:, keep]
        return values, self.centred @ (axes / np.sqrt(values)) if self.is_tall else axes


class RidgeCV:
    """scikit-learn's RidgeCV, with penalties that follow the features' scale, and a shared `Gram`.

    It leaves out scikit-learn's base classes and checks of the input, which are slow to import.

    >>> x = np.random.default_rng(0).normal(size=(100, 3))
    >>> RidgeCV().fit(x, x[:, :1] + 5).predict(np.eye(3)).round(1).ravel().tolist()
    [6.0, 5.0, 5.0]

    Attributes:
        penalties_: The candidates. The one with the least leave-one-out error is used.
        fitted_: (trials, outputs) the predictions for the training trials.
    """

    def fit(self, features: np.ndarray | Gram, labels: np.ndarray) -> Self:
        """(trials, features), and (trials, outputs) or (trials,)."""
        gram = features if isinstance(features, Gram) else Gram(features)
        values, basis = gram.principal
        total = float(np.trace(gram.products, dtype=float))
        self.penalties_ = _RELATIVE_PENALTIES * (total / len(labels) or 1)
        self._feature_mean, self._label_mean = gram.mean, labels.mean(axis=0)
        shape = labels.shape
        labels = (labels - self._label_mean).astype(basis.dtype).reshape(len(labels), -1)
        in_basis, squares, fits = basis.T @ labels, basis**2, []
        for penalty in self.penalties_.tolist():
            shrinkage = values / (values + penalty)
            fitted = basis @ (shrinkage[:, None] * in_basis)
            leverage = 1 / len(labels) + squares @ shrinkage
            error = (1 - leverage) ** -2 @ ((labels - fitted) ** 2).sum(axis=1, dtype=float)
            fits.append((error, penalty, fitted))
        _, penalty, fitted = min(fits, key=lambda fit: fit[0])
        self.fitted_ = fitted.reshape(shape) + self._label_mean
        dual = basis @ (in_basis / (values + penalty)[:, None])
        self._weights = gram.centred.T @ dual.reshape(shape)
        return self

    def predict(self, features: np.ndarray) -> np.ndarray:
        return np.asarray((features - self._feature_mean) @ self._weights + self._label_mean)


def _above_rounding(eigenvalues: np.ndarray) -> np.ndarray:
    least = max(1e-10, 8 * np.finfo(eigenvalues.dtype).eps) * eigenvalues[-1]
    return np.asarray(eigenvalues > least)
