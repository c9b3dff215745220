"""Sums of products of lagged features, without ever holding their whole design matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_FRAMES_AT_ONCE = 1024  # so that a piece of the design stays in the processor's cache


@dataclass(frozen=True)
class Moments:
    """All that a ridge regression needs to know of some frames. Those of two segments add up.

    Attributes:
        xx: (regressors, regressors). Regressors run over features, and within those over lags.
        xy: (regressors, channels).
        x, y, yy: (regressors,), (channels,) and (channels,) sums.
    """

    xx: np.ndarray
    xy: np.ndarray
    x: np.ndarray
    y: np.ndarray
    yy: np.ndarray
    n: int

    def scores(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(channels,) r and squared error of what (regressors, channels) weights predict."""
        cross, power = (
            (weights * m).sum(axis=0, dtype=float) for m in (self.xy, self.xx @ weights)
        )
        total = self.x @ weights
        spread = (power - total**2 / self.n) * (self.yy - self.y**2 / self.n)
        r = (cross - total * self.y / self.n) / np.sqrt(np.where(spread > 0, spread, np.inf))
        return r, self.yy - 2 * cross + power


class Lagged:
    """(features, frames) at consecutive lags, and zero beyond both ends.

    At a positive lag, the feature comes before the signal.
    """

    def __init__(self, features: np.ndarray, lags: range) -> None:
        self.lags, self.n_features = lags, len(features)
        self._margin = max(abs(lags[0]), abs(lags[-1])) + 1
        self._padded = np.pad(features.astype(np.float32), ((0, 0), (self._margin,) * 2))

    def design(self, start: int, stop: int) -> np.ndarray:
        """(regressors, frames) of one segment, written out."""
        reached = self._padded[:, self._margin + start - self.lags[-1] :]
        shifted = sliding_window_view(reached, stop - start, axis=1)[:, len(self.lags) - 1 :: -1]
        return shifted.reshape(-1, stop - start)

    def moments(self, signal: np.ndarray, chosen: np.ndarray) -> Moments:
        """Of a finite (channels, frames) signal, over the frames where `chosen` is True."""
        n_lags, n_features = len(self.lags), self.n_features
        earliest = self._padded[:, self._margin - self.lags[0] :]
        products = np.zeros((n_features * n_lags, 1 + n_features + len(signal)))
        y, yy = np.zeros((2, len(signal)))
        for piece in pieces(chosen):
            others = (
                np.vstack([chosen[piece], earliest[:, piece], signal[:, piece]]) * chosen[piece]
            )
            products += self.design(piece.start, piece.stop) @ others.T
            own = others[1 + n_features :]
            y, yy = y + own.sum(axis=1), yy + np.einsum("ct,ct->c", own, own)
        x, first, xy = np.split(products.astype(np.float32), [1, 1 + n_features], axis=1)
        return Moments(self._gram(first, chosen), xy, x[:, 0], y, yy, int(chosen.sum()))

    def _gram(self, first: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """All products, from the (regressors, features) ones with the first lag.

        One lag further on both sides, the sum runs over the same frames but for one at each end
        of every segment.
        """
        n_lags, n_features = len(self.lags), self.n_features
        steps = np.diff(chosen.astype(np.float32), prepend=np.float32(0), append=np.float32(0))
        edges = np.flatnonzero(steps)
        at_edges = self._padded[:, self._margin + edges - 1 - np.array(self.lags)[:, None]]
        at_edges = at_edges.reshape(-1, len(edges))
        change = (at_edges * steps[edges]) @ at_edges.T
        change = change.reshape(n_features, n_lags, n_features, n_lags)
        gram = np.empty_like(change)
        gram[..., 0] = first.reshape(n_features, n_lags, n_features)
        gram[:, 0] = gram[..., 0].transpose(2, 0, 1)
        for lag in range(1, n_lags):
            gram[:, lag, :, 1:] = gram[:, lag - 1, :, :-1] + change[:, lag - 1, :, :-1]
        return gram.reshape(len(first), len(first))


def pieces(chosen: np.ndarray) -> Iterator[slice]:
    """Short segments that together cover the True ones of (frames,)."""
    frames, at = np.flatnonzero(chosen), 0
    while at < len(frames):
        last = np.searchsorted(frames, frames[at] + _FRAMES_AT_ONCE)
        yield slice(frames[at], frames[last - 1] + 1)
        at = last


def columns(sizes: Sequence[int]) -> list[slice]:
    """Where each of several groups of regressors lies."""
    return [slice(stop - size, stop) for size, stop in zip(sizes, np.cumsum(sizes), strict=True)]
