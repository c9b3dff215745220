"""From sound to a mel spectrogram, and back."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ieeg_speech.store.streamed import release

N_MELS = 80
_WINDOW_SECONDS = 0.05
_FRAMES_AT_ONCE = 500


def per_frame(
    sound: np.ndarray, rate: float, times: np.ndarray, measure: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """(frames, values): `measure` of the (frames, samples) Hann windows centred on `times`.

    A window that holds a NaN, or reaches outside the sound, gives NaN.
    """
    window = _window(rate)
    results = []
    for first in range(0, len(times), _FRAMES_AT_ONCE):
        centres = np.round(times[first : first + _FRAMES_AT_ONCE] * rate).astype(int)
        starts = centres - len(window) // 2
        whole = (starts >= 0) & (starts + len(window) <= len(sound))
        frames = np.zeros((len(starts), len(window)), np.result_type(sound, np.float32))
        if whole.any():
            frames[whole] = sliding_window_view(sound, len(window))[starts[whole]]
        release(sound)
        whole &= np.isfinite(frames).all(axis=1)
        frames[~whole] = 0
        values = measure(frames * window)
        results.append(np.where(whole[:, None], values, np.nan).astype(np.float32))
    return np.concatenate(results)


def mel_filters(rate: float) -> np.ndarray:
    """(N_MELS, frequencies): triangles, evenly spaced on the HTK mel scale up to rate / 2."""
    edges = 700 * ((1 + rate / 2 / 700) ** np.linspace(0, 1, N_MELS + 2) - 1)
    frequencies = fft.rfftfreq(len(_window(rate)), 1 / rate)
    return np.array([np.interp(frequencies, edges[k : k + 3], [0, 1, 0]) for k in range(N_MELS)])


def mel_power(sound: np.ndarray, rate: float, times: np.ndarray) -> np.ndarray:
    """(samples,) of sound -> (len(times), N_MELS) power."""
    filters = mel_filters(rate)
    return per_frame(sound, rate, times, lambda frames: np.abs(fft.rfft(frames)) ** 2 @ filters.T)


def griffin_lim(
    power: np.ndarray, frame_rate: float, rate: float, rng: np.random.Generator, rounds: int = 32
) -> np.ndarray:
    """(frames, N_MELS) power -> (samples,) at `rate`: a sound with about that spectrogram."""
    from scipy.signal import istft, stft

    window, filters = _window(rate), mel_filters(rate)
    step = len(window) // 4
    times = np.arange(0, len(power) / frame_rate, step / rate)
    bands = [np.interp(times * frame_rate, np.arange(len(power)), band) for band in power.T]
    linear_power = np.maximum(np.linalg.pinv(filters) @ np.array(bands), 0)
    magnitude = np.sqrt(linear_power) / window.sum()  # SciPy divides by the window's sum.
    options = {"window": window, "nperseg": len(window), "noverlap": len(window) - step}
    phase = np.exp(2j * np.pi * rng.random(magnitude.shape))
    for _ in range(rounds):
        spectra = stft(istft(magnitude * phase, **options)[1], **options)[2]
        phase = spectra / np.maximum(np.abs(spectra), np.finfo(float).tiny)
    return np.asarray(istft(magnitude * phase, **options)[1])


def _window(rate: float) -> np.ndarray:
    return np.hanning(round(_WINDOW_SECONDS * rate) + 1)[:-1]
