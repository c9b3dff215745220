"""Principal components."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

_AT_ONCE = 8192  # rows; an hour of a speech model's layer may not fit in memory


@dataclass(frozen=True)
class PCA:
    """From the covariance's eigenvectors, which takes one pass over data of any length.

    Attributes:
        mean: (features,).
        axes: (features, units), each signed so that its largest weight is positive.
        variances: (units,) falling.
    """

    mean: np.ndarray
    axes: np.ndarray
    variances: np.ndarray

    @classmethod
    def fit(cls, data: np.ndarray | Sequence[np.ndarray], units: int) -> Self:
        """(samples, features), or several such arrays. Rows that are not finite are left out."""
        arrays = [data] if isinstance(data, np.ndarray) else data
        dtype = np.result_type(arrays[0], np.float32)

        def finite() -> Iterable[np.ndarray]:
            return (p[np.isfinite(p).all(axis=1)] for array in arrays for p in _pieces(array))

        sums, counts = zip(*((p.sum(axis=0, dtype=float), len(p)) for p in finite()), strict=True)
        mean = (np.sum(sums, axis=0) / sum(counts)).astype(dtype)
        gram = np.zeros((len(mean),) * 2)
        for centred in (piece - mean for piece in finite()):
            gram += centred.T @ centred
        variances, axes = (part[..., ::-1][..., :units] for part in np.linalg.eigh(gram))
        signs = np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
        return cls(mean, (axes * signs).astype(dtype), variances / sum(counts))

    def encode(self, data: np.ndarray) -> np.ndarray:
        return np.concatenate([(piece - self.mean) @ self.axes for piece in _pieces(data)])

    def rebuild(self, data: np.ndarray) -> np.ndarray:
        return np.asarray(self.encode(data) @ self.axes.T + self.mean)


def leading_components(columns: np.ndarray, most: int) -> np.ndarray:
    """(trials, at most `most`): the principal components of z-scored columns."""
    varying = columns[:, columns.std(axis=0) > 1e-6]
    scaled = varying / varying.std(axis=0)
    return PCA.fit(scaled, most).encode(scaled) if scaled.size else scaled


def fewer_dimensions(arrays: Sequence[np.ndarray], most: int) -> list[np.ndarray]:
    """(rows, features) arrays as their shared principal components, if they are wider than `most`.

    A row that is not finite throughout becomes NaN.
    """
    if arrays[0].shape[1] > most:
        pca = PCA.fit(arrays, most)
        real = pca.variances > 8 * np.finfo(pca.axes.dtype).eps * pca.variances[0]
        with np.errstate(invalid="ignore"):
            arrays = [pca.encode(array)[:, real] for array in arrays]
    return [np.where(np.isfinite(a).all(axis=1)[:, None], a, np.nan).astype("f4") for a in arrays]


def scaled_components(features: np.ndarray, most: int) -> np.ndarray:
    """(rows, at most `most`) from (rows, features). Rows with a NaN stay NaN.

    A few of a transformer's units are so large that they would take the first components.
    """
    features = np.array(features, np.float32)
    mean, spread = np.nanmean(features, axis=0), np.nanstd(features, axis=0)
    features -= mean
    features /= np.where(spread > 1e-5 * np.abs(mean), spread, np.inf)
    return fewer_dimensions([features], most)[0]


def _pieces(rows: np.ndarray) -> list[np.ndarray]:
    return np.split(rows, range(_AT_ONCE, len(rows), _AT_ONCE))
