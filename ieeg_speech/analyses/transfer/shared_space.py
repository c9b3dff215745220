"""A space that patients share, and the way into it from one patient's channels.

Windows are (words, channels, bins), and row k is the same word for everyone. Each patient has one
mix of channels per dimension, for all bins: far fewer numbers than a decoder has.
No labels are used.
"""

from collections.abc import Sequence

import numpy as np

from ieeg_speech.models.pca import PCA
from ieeg_speech.models.ridge import pseudo_inverse

_SHRINKAGE = 0.1  # of a patient's mean channel variance


def shared_response(windows: Sequence[np.ndarray], components: int) -> np.ndarray:
    """(words, components, bins): what several patients' windows have most in common.

    This is multi-set canonical correlation: each patient is whitened, so that only agreement
    between patients makes a direction stand out, and the principal components of all are taken.
    """
    whitened = np.hstack([_whitened(_as_rows(own)) for own in windows])
    response = PCA.fit(whitened, components).encode(whitened)
    return _as_windows(response, len(windows[0]))


def aligned(own: np.ndarray, response: np.ndarray, new: np.ndarray) -> np.ndarray:
    """A patient's `new` windows in the shared space, by regression of `response` on `own`.

    They stay centred on the mean of `own`. A dimension that the patient lacks comes out small.
    """
    weights = pseudo_inverse(_as_rows(own), _SHRINKAGE) @ _as_rows(response)
    return np.asarray(weights.T.astype(np.float32) @ (new - own.mean(axis=0)))


def _whitened(rows: np.ndarray) -> np.ndarray:
    pca = PCA.fit(rows, rows.shape[1])
    shrunk = pca.variances + (_SHRINKAGE * pca.variances.mean() or 1)
    return np.asarray(pca.encode(rows) / np.sqrt(shrunk), dtype=np.float32)


def _as_rows(windows: np.ndarray) -> np.ndarray:
    """(words x bins, channels), without the response that all words have."""
    return np.asarray(windows - windows.mean(axis=0)).swapaxes(1, 2).reshape(-1, windows.shape[1])


def _as_windows(rows: np.ndarray, n_words: int) -> np.ndarray:
    return rows.reshape(n_words, -1, rows.shape[1]).swapaxes(1, 2)
