"""Principal components, the linear yardstick for the autoencoders."""

from dataclasses import dataclass
from typing import Self

import numpy as np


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
        centred = data - mean
        axes = np.linalg.eigh((centred.T @ centred).astype(np.float64))[1][:, ::-1][:, :units]
        signs = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
        return cls(mean, (axes * signs).astype(data.dtype))

    def encode(self, data: np.ndarray) -> np.ndarray:
        return (data - self.mean) @ self.axes

    def rebuild(self, data: np.ndarray) -> np.ndarray:
        return self.encode(data) @ self.axes.T + self.mean
