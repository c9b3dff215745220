"""Log band power from Morlet wavelets."""

import numpy as np

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.signals.filter_bank import mean_response

_CYCLES = 7.0


def log_power(
    chunk: np.ndarray, rate: float, times: np.ndarray, settings: BandPowerSettings
) -> np.ndarray:
    """(channels, samples) -> (channels, len(times)): log of the mean power, in 1 Hz steps."""
    centres = np.arange(settings.band[0], settings.band[1] + 1e-9)
    widths = centres / _CYCLES
    # Wavelets of equal energy, as in MNE: a wider filter has a lower peak.
    power = mean_response(chunk, rate, times, centres, widths, widths**-0.5, squared=True)
    return np.log(np.maximum(power, np.finfo(np.float32).tiny))
