"""Principal components, the linear yardstick for the autoencoders."""

from dataclasses import dataclass
from typing import Self

import numpy as np

_AT_ONCE = 1 << 15


@dataclass(frozen=True)
class PCA:
    """From the covariance's eigenvectors, since importing scikit-learn takes longer than the fit.

    Attributes:
        mean: (features,).
        axes: (features, units), each signed so that its largest weight is positive.
    """

    mean: np.ndarray
    axes: np.ndarray

    @classmethod
    def fit(cls, data: np.ndarray, units: int) -> Self:
        """`data` is (samples, features)."""
        mean = data.mean(axis=0, dtype=np.float64).astype(data.dtype)
        centred = (data[at : at + _AT_ONCE] - mean for at in range(0, len(data), _AT_ONCE))
        gram = np.sum([piece.T @ piece for piece in centred], axis=0, dtype=np.float64)
        axes = np.linalg.eigh(gram)[1][:, ::-1][:, :units]
        signs = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
        return cls(mean, (axes * signs).astype(data.dtype))

    def encode(self, data: np.ndarray) -> np.ndarray:
        pieces = np.split(data, range(_AT_ONCE, len(data), _AT_ONCE))
        return np.concatenate([(piece - self.mean) @ self.axes for piece in pieces])

    def rebuild(self, data: np.ndarray) -> np.ndarray:
        return self.encode(data) @ self.axes.T + self.mean
