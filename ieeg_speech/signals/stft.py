"""Band amplitude from the short-time Fourier transform."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ieeg_speech.config.signals import BandPowerSettings


def band_amplitude(
    chunk: np.ndarray, rate: float, times: np.ndarray, settings: BandPowerSettings
) -> np.ndarray:
    """(channels, samples) -> (channels, len(times)): mean amplitude in Hann windows.

    Each window is centred on its time. Only the band's few frequencies are wanted, so a product
    with their sinusoids is quicker than a whole FFT, and gives the same frequencies at any rate.
    """
    half = round(settings.stft_window * rate / 2)
    low, high = settings.band
    frequencies = np.arange(low, high + 1e-6, 1 / settings.stft_window)
    window = np.hanning(2 * half + 1)
    phases = 2 * np.pi * np.outer(np.arange(len(window)) / rate, frequencies)
    waves = np.exp(-1j * phases) * (2 * window / window.sum())[:, None]
    basis = waves.astype(np.complex64).view(np.float32)
    starts = np.round(times * rate).astype(int) - half
    amplitude = np.empty((len(chunk), len(times)), np.float32)
    for channel, samples in enumerate(chunk.astype(np.float32, copy=False)):
        spectra = sliding_window_view(samples, len(window))[starts] @ basis
        amplitude[channel] = np.abs(spectra.view(np.complex64)).mean(axis=1)
    return amplitude
