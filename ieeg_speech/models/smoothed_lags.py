"""Regressors that are weighted sums of a track's lags, and their products over some frames.

Throughout, `tracks` is (tracks, frames + lags - 1), and each has a (regressors, lags) basis. Its
last lag at frame t is `track[t]`, and its first is `track[t + lags - 1]`.

`lagged.Lagged` gives the same products by way of every single lag, in three times the time.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

_BLOCK, _FRAMES_AT_ONCE = 256, 4096
_COST_OF_SPECTRA = 3500  # in frames that could be written out in the same time


def design(tracks: np.ndarray, bases: Sequence[np.ndarray], frames: np.ndarray) -> np.ndarray:
    """(regressors, frames), written out."""
    lagged = sliding_window_view(tracks, bases[0].shape[1], axis=1)[:, :, ::-1]
    return np.vstack([basis @ track[frames].T for basis, track in zip(bases, lagged, strict=True)])


def gram(tracks: np.ndarray, bases: Sequence[np.ndarray], chosen: np.ndarray) -> np.ndarray:
    """`design @ design.T` over the frames where the mask `chosen` is True.

    Over all time, the product of two lags depends only on their distance. So this cuts out what the
    chosen frames reach, sums over all time, and takes away the few frames around each segment.
    """
    reach = bases[0].shape[1] - 1
    reached = np.pad(np.convolve(chosen, np.ones(reach + 1, bool)), reach)
    around = np.convolve(reached, np.ones(reach + 1, bool), "valid") & ~np.pad(chosen, reach)
    if chosen.sum() < around.sum() + _COST_OF_SPECTRA:
        return _written_out(tracks, bases, np.flatnonzero(chosen))
    cut_out = np.pad(tracks[:, : len(chosen) + reach], ((0, 0), (reach, reach)))
    cut_out *= reached
    total = _over_all_time(_correlations(cut_out, reached, reach), bases)
    return total - _written_out(cut_out, bases, np.flatnonzero(around))


def _written_out(tracks: np.ndarray, bases: Sequence[np.ndarray], frames: np.ndarray) -> np.ndarray:
    total = np.zeros((sum(map(len, bases)),) * 2, np.float32)
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        some = design(tracks, bases, frames[first : first + _FRAMES_AT_ONCE])
        total += some @ some.T
    return total


def _correlations(tracks: np.ndarray, reached: np.ndarray, reach: int) -> np.ndarray:
    """(2 * reach + 1, tracks, tracks): [d, a, b] sums track a times track b, d - reach later."""
    hop = _BLOCK - 2 * reach
    starts = np.unique((np.flatnonzero(reached) - reach) // hop) * hop
    spectra = np.zeros((_BLOCK // 2 + 1, len(tracks), len(tracks)), np.complex64)
    for some in np.array_split(starts, len(starts) // _BLOCK + 1):
        blocks = tracks.take(some[:, None] + np.arange(_BLOCK), axis=1, mode="clip")
        middles = fft.rfft(blocks[..., reach : reach + hop].T, _BLOCK, axis=0)
        spectra += middles.conj().swapaxes(1, 2) @ fft.rfft(blocks.T, axis=0)
    return np.asarray(fft.irfft(spectra, axis=0)[: 2 * reach + 1])


def _over_all_time(correlations: np.ndarray, bases: Sequence[np.ndarray]) -> np.ndarray:
    """Tracks with the same basis are done together."""
    kinds = np.unique([basis.tobytes() for basis in bases], return_inverse=True)[1]
    kind_of_row = np.repeat(kinds, [len(basis) for basis in bases])
    total = np.empty((len(kind_of_row),) * 2, np.float32)
    for one, other in product(np.unique(kinds), repeat=2):
        left, right = (np.flatnonzero(kinds == kind) for kind in (one, other))
        overlaps = [[np.correlate(k, m, "full") for m in bases[right[0]]] for k in bases[left[0]]]
        theirs = correlations[:, left][..., right]
        block = np.einsum("kmd,dab->akbm", overlaps, theirs, optimize=True)
        rows, columns = (kind_of_row == kind for kind in (one, other))
        total[np.ix_(rows, columns)] = block.reshape(rows.sum(), -1)
    return total
