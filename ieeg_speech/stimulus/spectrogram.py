"""The sound's spectrum, coarse enough to be fitted at many lags."""

import numpy as np

from ieeg_speech.signals.mel import mel_power
from ieeg_speech.store.signal import Signal

_RATE, _BANDS = 100.0, 8


def spectrogram(audio: Signal) -> Signal:
    """One recording's loudness in a few mel bands: the cube root of their power."""
    (run,) = audio.runs
    times = np.arange(int(audio.data.shape[1] / audio.rate * _RATE)) / _RATE
    power = mel_power(audio.data[0], audio.rate, times).reshape(len(times), _BANDS, -1).sum(axis=2)
    names = [f"band {band + 1}" for band in range(_BANDS)]
    return Signal(np.cbrt(power.T), _RATE, names, {run: len(times)})
