"""Spectral subtraction (Boll 1979), which helps a forced aligner in a noisy room."""

import numpy as np
from scipy import signal

_WINDOW, _HOP = 512, 128  # samples at 16 kHz
_QUIET = 0.1  # the share of the time in which a frequency is taken to hold only noise
_OVERSUBTRACTION, _LEAST_GAIN = 2.0, 0.05  # in power


def without_steady_noise(sound: np.ndarray) -> np.ndarray:
    """(samples,) with each frequency attenuated where it is near its own noise floor."""
    if len(sound) < _WINDOW:
        return sound
    # ShortTimeFFT loops over frames in Python, and would take half as long as the alignment.
    frames = {"nperseg": _WINDOW, "noverlap": _WINDOW - _HOP}
    spectra = signal.stft(sound, **frames)[2]
    power = np.abs(spectra) ** 2
    noise = np.quantile(_smoothed(power, 0.8), _QUIET, axis=1, keepdims=True)
    gain = 1 - _OVERSUBTRACTION * noise / (_smoothed(power, 0.5) + 1e-20)
    return np.asarray(
        signal.istft(spectra * np.sqrt(gain.clip(_LEAST_GAIN)), **frames)[1][: len(sound)]
    )


def _smoothed(power: np.ndarray, memory: float) -> np.ndarray:
    return np.asarray(signal.lfilter([1 - memory], [1, -memory], power))
