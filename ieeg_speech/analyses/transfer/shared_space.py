"""A space that patients share, and the way into it from one patient's channels.

Windows are (words, channels, bins), and row k is the same word for everyone. Each patient has one
mix of channels per dimension, for all bins: far fewer numbers than a decoder has.
No labels are used.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

_SHRINKAGE = 0.1  # of a patient's mean channel variance


def shared_response(windows: Sequence[np.ndarray], components: int) -> np.ndarray:
    """(words, components, bins): what several patients' windows have most in common.

    This is multi-set canonical correlation: each patient is whitened, so that only agreement
    between patients makes a direction stand out, and the principal components of all are taken.
    """
    whitened = np.hstack([rows @ _whitening(rows) for rows in map(_as_rows, windows)])
    count = whitened.shape[1]
    leading = max(count - components, 0), count - 1
    response = whitened @ linalg.eigh(whitened.T @ whitened, subset_by_index=leading)[1]
    return _as_windows(response, len(windows[0]))


def aligned(own: np.ndarray, response: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A patient's `new` windows in the shared space, by regression of `response` on `own`.

    They stay centred on the mean of `own`. A dimension that the patient lacks comes out small.
    """
    rows = _as_rows(own)
    weights = np.linalg.solve(_covariance(rows), rows.T @ _as_rows(response) / len(rows))
    return np.asarray(weights.T.astype(np.float32) @ (new - own.mean(axis=0)))


def _covariance(rows: np.ndarray) -> np.ndarray:
    covariance = (rows.T @ rows).astype(float) / len(rows)
    return covariance + (_SHRINKAGE * covariance.diagonal().mean() or 1) * np.eye(len(covariance))


def _whitening(rows: np.ndarray) -> np.ndarray:
    variances, axes = np.linalg.eigh(_covariance(rows))
    return np.asarray(axes / np.sqrt(variances), dtype=np.float32)


def _as_rows(windows: np.ndarray) -> np.ndarray:
    """(words x bins, channels), without the response that all words have."""
    return np.asarray(windows - windows.mean(axis=0)).swapaxes(1, 2).reshape(-1, windows.shape[1])


def _as_windows(rows: np.ndarray, n_words: int) -> np.ndarray:
    return rows.reshape(n_words, -1, rows.shape[1]).swapaxes(1, 2)
