"""A signal's linear response to the stimulus: a temporal response function per feature."""

from collections.abc import Collection, Iterable
from functools import partial
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, sparse

from ieeg_speech.models import smoothed_lags
from ieeg_speech.models.ridge import ridge_solver
from ieeg_speech.signals.frames import to_frames
from ieeg_speech.stimulus.spaces import Stimulus

# A response is piecewise linear between these lags, in ms. A speaker's brain leads the sound.
_FINE = [-480, -360, -240, -160, *range(-80, 241, 40), 320, 400, 480, 600, 760, 1000]
_COARSE = [-320, -200, -80, 0, 80, 160, 240, 360, 520]
# How many of a space's first features get the fine lags. The many others are slow enough.
_FINE_FEATURES = {"spectrogram": 0, "phonemes": 2, "stop_words": 0}
_FEW_FEATURES = 4
# Seconds of data that the penalty weighs. It only stabilises the fit: one that is tuned for
# prediction would leave part of the response behind, and a decoder would find that part.
_PENALTY = 1.0
_BLOCK, _BLOCKS_AT_ONCE, _CHANNELS_AT_ONCE = 256, 16, 32


class Response(Protocol):
    def __call__(self, spaces: Collection[str], at: np.ndarray | None = None) -> np.ndarray:
        """(frames, channels) that those spaces alone predict, at least `at` these frame numbers."""


class ResponseModel:
    """Least squares from the lagged stimulus to any signal, on any part of the time.

    The lagged features would fill gigabytes, so they meet the signal as short blocks of spectra.
    """

    def __init__(self, stimulus: Stimulus) -> None:
        self.stimulus = stimulus
        features = [
            (space, track, _FINE if number < _n_fine(space, len(tracks)) else _COARSE)
            for space, tracks in stimulus.tracks.items()
            for number, track in enumerate(tracks)
        ]
        self._n_frames = len(features[0][1])
        earliest, latest = (round(ms * stimulus.rate / 1000) for ms in (_FINE[0], _FINE[-1]))
        lags = np.arange(earliest, latest + 1)
        self._n_lags, self._hop = len(lags), _BLOCK - len(lags) + 1
        self._n_blocks = -(-self._n_frames // self._hop)
        self._bases = [
            _triangles(ms, lags, stimulus.rate) for ms in [[0], *(f[2] for f in features)]
        ]
        self._basis = sparse.block_diag(self._bases, "csr")
        self._spaces = np.repeat(["", *(f[0] for f in features)], [len(b) for b in self._bases])
        length = self._n_blocks * self._hop + self._n_lags - 1
        self._tracks = np.zeros((1 + len(features), length), np.float32)
        inside = self._tracks[:, latest : latest + self._n_frames]
        inside[0] = 1
        for row, (_, track, _) in zip(inside[1:], features, strict=True):
            row[:] = (track - track.mean()) / (track.std() or 1)
        blocks = sliding_window_view(self._tracks, _BLOCK, axis=1)[:, :: self._hop].T
        self._spectra = fft.rfft(blocks, axis=0)  # (frequencies, blocks, features)

    def grams(self, known: np.ndarray) -> np.ndarray:
        """(folds, regressors, regressors) X'X over each of the (folds, frames) masks.

        The folds share most of their frames, so each segment is summed once.
        """
        grams = np.zeros((len(known), len(self._spaces), len(self._spaces)), np.float32)
        patterns = np.unique(known[:, np.diff(known, prepend=~known[:, :1]).any(axis=0)], axis=1)
        for pattern in patterns.T[patterns.any(axis=0)]:
            shared = smoothed_lags.gram(self._tracks, self._bases, (pattern == known.T).all(axis=1))
            for number in np.flatnonzero(pattern):
                grams[number] += shared
        return grams

    def fit(
        self, channels: Iterable[np.ndarray], training: np.ndarray, gram: np.ndarray
    ) -> Response:
        """To z-scored (samples,) channels, where the mask `training` is True. See `grams`."""
        step = self.stimulus.step
        known = training[::step]
        frames = [to_frames(np.where(training, c, 0)[None], step)[0] * known for c in channels]
        groups = (
            frames[k : k + _CHANNELS_AT_ONCE] for k in range(0, len(frames), _CHANNELS_AT_ONCE)
        )
        products = np.hstack([self._basis @ self._correlate(np.array(group)) for group in groups])
        return partial(self._predict, gram, products)

    def _predict(
        self,
        gram: np.ndarray,
        products: np.ndarray,
        spaces: Collection[str],
        at: np.ndarray | None = None,
    ) -> np.ndarray:
        used = np.isin(self._spaces, ["", *spaces])
        gram = gram[used].compress(used, axis=1).astype(float)
        weights = ridge_solver(gram, _PENALTY * self.stimulus.rate)(products[used])
        return self._convolve(self._basis[used].T @ weights.astype(np.float32), at)

    def _correlate(self, frames: np.ndarray) -> np.ndarray:
        """(channels, frames) -> (features x lags, channels) sums of products."""
        whole = np.pad(frames, ((0, 0), (0, self._n_blocks * self._hop - self._n_frames)))
        blocks = np.zeros((_BLOCK, self._n_blocks, len(frames)), np.float32)
        blocks[-self._hop :] = whole.reshape(len(frames), self._n_blocks, self._hop).T
        products = (self._spectra.swapaxes(1, 2) @ fft.rfft(blocks, axis=0).conj()).conj()
        return np.asarray(
            fft.irfft(products, axis=0)[: self._n_lags].swapaxes(0, 1).reshape(-1, len(frames))
        )

    def _convolve(self, kernels: np.ndarray, at: np.ndarray | None) -> np.ndarray:
        """(features x lags, channels) -> (frames, channels)."""
        kernels = kernels.reshape(-1, self._n_lags, kernels.shape[1])
        used = kernels.any(axis=(1, 2))
        gains = fft.rfft(kernels[used].swapaxes(0, 1), _BLOCK, axis=0)
        blocks = np.arange(self._n_blocks)
        if at is not None:
            blocks = blocks[np.isin(blocks, at // self._hop, kind="table")]
        frames = np.zeros((self._n_blocks, self._hop, kernels.shape[2]), np.float32)
        for some in np.split(blocks, range(_BLOCKS_AT_ONCE, len(blocks), _BLOCKS_AT_ONCE)):
            spectra = self._spectra.take(some, axis=1).compress(used, axis=2) @ gains
            frames[some] = fft.irfft(spectra, axis=0)[-self._hop :].swapaxes(0, 1)
        return frames.reshape(-1, kernels.shape[2])[: self._n_frames]


def _n_fine(space: str, n_features: int) -> int:
    return _FINE_FEATURES.get(space, n_features if n_features <= _FEW_FEATURES else 0)


def _triangles(knots_ms: list[int], lags: np.ndarray, rate: float) -> np.ndarray:
    """(knots, lags): each row peaks at its knot, falls to the next ones, and sums to 1."""
    knots = np.unique(np.round(np.array(knots_ms) * rate / 1000))
    rows = np.array([np.interp(lags, knots, peak, left=0, right=0) for peak in np.eye(len(knots))])
    return np.asarray(rows / rows.sum(axis=1, keepdims=True), dtype=np.float32)
