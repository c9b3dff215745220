"""The baseline: ridge regression on lagged band power."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.frames import Frames
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech, output_weights
from ieeg_speech.models.ridge import ridge_solver
from ieeg_speech.signals.scaling import Scaler

_RELATIVE_PENALTIES = np.logspace(-4, 3, 15)  # times a feature's mean sum of squares
_FRAMES_AT_ONCE = 2000


class LaggedRidge:
    """Works from sums of products, so the lagged copies of a long signal are never in memory."""

    def __init__(
        self, rate: float, settings: ReconstructionSettings, clip_sd: float | None
    ) -> None:
        self._before, self._after = settings.context(rate)
        step = max(round(settings.lag_step_ms / 1000 * rate), 1)
        self.lags = step * np.arange(-(self._before // step), self._after // step + 1)
        self._clip_sd = clip_sd
        self._arrays: dict[str, np.ndarray] = {}

    def fit(
        self, brain: Frames, speech: Speech, training: np.ndarray, validation: np.ndarray, seed: int
    ) -> pd.DataFrame | None:
        """The validation frames choose the penalty, and then join the training frames."""
        scaler = Scaler.fit(brain.signal.data, training | validation)
        self._arrays = {"mean": scaler.mean, "spread": scaler.spread}
        gram, cross, _ = self._products(brain, speech, training)
        held_gram, held_cross, held_squares = self._products(brain, speech, validation)

        penalties, scores = _RELATIVE_PENALTIES * (gram.diagonal().mean() or 1), []
        for penalty in penalties:
            weights = ridge_solver(gram, penalty)(cross)
            squares = (weights * (held_gram @ weights)).sum(axis=0) * held_squares
            r = (weights * held_cross).sum(axis=0) / np.sqrt(np.maximum(squares, 1e-300))
            scores.append(r @ output_weights(speech.targets))
        self.penalty = penalties[np.argmax(scores)]
        weights = ridge_solver(gram + held_gram, self.penalty)(cross + held_cross)
        self._arrays["weights"] = weights.astype(np.float32)
        return None

    def predict(self, brain: Frames, frames: np.ndarray) -> np.ndarray:
        return np.vstack(
            [lagged @ self._arrays["weights"] for lagged, _ in self._lagged(brain, frames)]
        )

    def n_parameters(self) -> int:
        return self._arrays["weights"].size

    def state(self) -> dict[str, np.ndarray]:
        return self._arrays

    def restore(self, state: dict[str, np.ndarray]) -> None:
        self._arrays = state

    def _lagged(self, brain: Frames, frames: np.ndarray) -> Iterator[tuple[np.ndarray, slice]]:
        """Pieces of (frames, lags x channels), and where they lie. Missing samples get the mean."""
        scale = Scaler(self._arrays["mean"], self._arrays["spread"], self._clip_sd)
        for first, stop in brain.pieces(frames, _FRAMES_AT_ONCE):
            signal = np.nan_to_num(scale(brain.read((first, stop), self._before, self._after))).T
            rows = self._before + np.arange(stop - first)[:, None] + self.lags
            yield signal[rows].reshape(len(rows), -1), slice(first, stop)

    def _products(self, brain: Frames, speech: Speech, frames: np.ndarray) -> list[np.ndarray]:
        """X'X, X'Y and the diagonal of Y'Y, with features X and speech Y centred on `frames`."""
        mean = speech.values[frames].mean(axis=0, dtype=np.float64)
        width = len(self.lags) * len(brain.signal.names)
        gram, cross, total = np.zeros((width, width)), np.zeros((width, len(mean))), np.zeros(width)
        for piece, where in self._lagged(brain, frames):
            lagged = piece.astype(np.float64)
            gram += lagged.T @ lagged
            cross += lagged.T @ (speech.values[where] - mean)
            total += lagged.sum(axis=0)
        gram -= np.outer(total, total / frames.sum())
        return [gram, cross, ((speech.values[frames] - mean) ** 2).sum(axis=0)]
