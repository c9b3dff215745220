"""Banded ridge regression: for each channel, its own penalty on each space of regressors."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from ieeg_speech.models.lagged import Moments

_ROUNDS = 3  # of choosing the penalties, each given what the other spaces explain by then
_ROUGHLY, _CLOSELY = 2e-2, 1e-3
_MOST_STEPS = 200


class BandedRidge:
    """Fits any subset of the spaces to the same blocks of training data.

    Args:
        parts: Two or more contiguous blocks. Leaving out one after another picks the penalties.
        spaces: Where each space's regressors lie.
        penalties: The candidates, as they are added to the diagonal.
    """

    def __init__(
        self, parts: Sequence[Moments], spaces: Sequence[slice], penalties: np.ndarray
    ) -> None:
        self._parts, self._spaces = parts, spaces
        self._candidates = np.asarray(penalties, np.float32)
        self._xx = sum((part.xx for part in parts[1:]), parts[0].xx)
        self._xy = sum((part.xy for part in parts[1:]), parts[0].xy)
        eigen = (linalg.eigh(self._xx[s, s], driver="evd", check_finite=False) for s in spaces)
        self._axes = [(values.clip(0)[:, None], vectors) for values, vectors in eigen]

    def fit(self, without: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """(regressors, channels) weights and (spaces, channels) penalties, `without` a space."""
        used = [space for space in range(len(self._spaces)) if space != without]
        weights = np.zeros_like(self._xy)
        penalties = np.zeros((len(self._spaces), weights.shape[1]), np.float32)
        rounds = _ROUNDS if used[1:] else 2 * len(used)
        for number in range(rounds):
            misfits = [p.xy - p.xx @ weights if number else p.xy for p in self._parts]
            for space in used:
                penalties[space] = self._best_penalty(space, misfits, weights)
            tolerance = _CLOSELY if number == rounds - 1 else _ROUGHLY
            weights = self._solve(used, penalties, weights, tolerance)
        return weights, penalties

    def _best_penalty(
        self, space: int, misfits: list[np.ndarray], weights: np.ndarray
    ) -> np.ndarray:
        """(channels,) by cross-validation on what the other spaces leave.

        Each part is taken to have its share of the features' covariance. One decomposition then
        serves all parts, and a candidate costs next to nothing.
        """
        rows, (variances, axes) = self._spaces[space], self._axes[space]
        share = 1 / len(self._parts)
        fitted = share * variances * (axes.T @ weights[rows])
        own = np.stack([axes.T @ misfit[rows] + fitted for misfit in misfits])
        others = own.sum(axis=0) - own
        shrinking = 1 / ((1 - share) * variances + self._candidates)
        gain = 2 * shrinking.T @ (own * others).sum(axis=0)
        gain -= (share * variances * shrinking**2).T @ (others**2).sum(axis=0)
        return np.asarray(self._candidates[gain.argmax(axis=0)])

    def _solve(
        self, used: list[int], penalties: np.ndarray, start: np.ndarray, tolerance: float
    ) -> np.ndarray:
        """Conjugate gradients for all channels at once, since each has other penalties."""
        on_diagonal = np.repeat(penalties, [s.stop - s.start for s in self._spaces], axis=0)

        def apart(values: np.ndarray) -> np.ndarray:
            """The solution if the spaces were uncorrelated."""
            solved = np.zeros_like(values)
            for space in used:
                rows, (variances, axes) = self._spaces[space], self._axes[space]
                solved[rows] = axes @ (axes.T @ values[rows] / (variances + penalties[space]))
            return solved

        def inner(a: np.ndarray, b: np.ndarray) -> np.ndarray:
            return np.asarray(np.einsum("rc,rc->c", a, b).clip(1e-30))

        if len(used) == 1:
            return apart(self._xy)
        weights, enough = start.copy(), tolerance**2 * inner(self._xy, apart(self._xy))
        misfit = self._xy - self._xx @ weights - on_diagonal * weights
        direction = apart(misfit)
        size = inner(misfit, direction)
        for _ in range(_MOST_STEPS):
            if not (going := size > enough).any():
                break
            change = self._xx @ direction + on_diagonal * direction
            step = going * size / inner(direction, change)
            weights += step * direction
            misfit -= step * change
            before, size = size, inner(misfit, corrected := apart(misfit))
            direction = corrected + going * size / before * direction
        return weights
