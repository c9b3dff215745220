"""Linear predictive coding of sound."""

import numpy as np

from ieeg_speech.signals.mel import per_frame

LPC_ORDER = 10


def lpc_coefficients(sound: np.ndarray, rate: float, times: np.ndarray) -> np.ndarray:
    """(len(times), LPC_ORDER): the weights that best predict a sample from those before it."""
    return per_frame(sound, rate, times, _yule_walker)


def _yule_walker(frames: np.ndarray) -> np.ndarray:
    lags, length = np.arange(LPC_ORDER + 1), frames.shape[1]
    products = np.stack([np.vecdot(frames[:, k:], frames[:, : length - k]) for k in lags], axis=1)
    # A trace of white noise keeps digital silence and pure tones solvable.
    products[:, 0] = products[:, 0] * (1 + 1e-9) + 1e-100
    toeplitz = products[:, np.abs(lags[1:, None] - lags[1:])]
    return np.linalg.solve(toeplitz, products[:, 1:, None])[..., 0]
