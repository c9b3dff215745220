"""Band amplitude from a bank of Gaussian filters and the Hilbert transform."""

import numpy as np

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.signals.filter_bank import mean_response


def filter_bank(band: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """Centres and standard deviations in Hz: seven filters an octave, as naplib uses them."""
    centres = 4.0749286538265 * 2 ** (np.arange(-14, 84) / 7)
    centres = centres[(centres >= band[0]) & (centres <= band[1])]
    if not len(centres):
        centres = np.array([np.mean(band)])
    return centres, 0.39 * np.sqrt(2 * centres)


def band_amplitude(
    chunk: np.ndarray, rate: float, times: np.ndarray, settings: BandPowerSettings
) -> np.ndarray:
    """(channels, samples) -> (channels, len(times)): the mean analytic amplitude."""
    return mean_response(chunk, rate, times, *filter_bank(settings.band))
