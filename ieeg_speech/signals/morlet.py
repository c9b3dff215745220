"""Log band power from Morlet wavelets.

Two shortcuts leave the result as it is. The wavelets pass only a stretch of the spectrum, so only
that stretch is inverted. And wavelets 1 Hz apart overlap so much that about a dozen mixtures of
them have the same summed power.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from ieeg_speech.config.signals import BandPowerSettings

_CYCLES = 7.0
_REACH = 5.5  # standard deviations of a wavelet's spectrum that are kept
_NEGLIGIBLE = 1e-7  # a mixture's energy, as a share of the strongest one's
_GRID_RATE = 1000.0  # Hz; fine enough for straight lines between the points


def log_power(
    chunk: np.ndarray, rate: float, times: np.ndarray, settings: BandPowerSettings
) -> np.ndarray:
    """(channels, samples) -> (channels, len(times)): log of the mean power, in 1 Hz steps.

    The chunk is treated as periodic, and `times` are seconds from its start.
    """
    seconds = chunk.shape[1] / rate
    bins, filters = _filters(chunk.shape[1], rate, settings.band)
    spectrum = fft.rfft(chunk.astype(np.float32, copy=False), norm="forward")[:, bins]
    size = fft.next_fast_len(max(round(_GRID_RATE * seconds), spectrum.shape[1]))
    before, fraction = np.divmod(times / seconds * size, 1)
    neighbours = (before.astype(int) + [[0], [1]]) % size
    power = np.empty((len(chunk), len(times)))
    for row, channel in zip(power, spectrum, strict=True):
        # The stretch is moved down to 0 Hz, which turns the phase but keeps the amplitude.
        responses = fft.ifft(filters * channel, size, norm="forward")[:, neighbours]
        left, right = (np.abs(responses) ** 2).sum(axis=0)
        row[:] = left * (1 - fraction) + right * fraction
    return np.log(np.maximum(power, np.finfo(np.float32).tiny))


@lru_cache(maxsize=4)
def _filters(n_samples: int, rate: float, band: tuple[float, float]) -> tuple[slice, np.ndarray]:
    """The FFT's bins in use, and (filters, bins) whose summed power is the wavelets' mean."""
    centres = np.arange(band[0], band[1] + 1e-9)[:, None]
    widths = centres / _CYCLES
    frequencies = fft.rfftfreq(n_samples, 1 / rate)
    edges = (centres - _REACH * widths).min(), (centres + _REACH * widths).max()
    bins = slice(*np.searchsorted(frequencies, edges))
    shapes = np.exp(-0.5 * ((frequencies[bins] - centres) / widths) ** 2)
    # Wavelets of equal energy, as in MNE: a wider filter has a lower peak.
    wavelets = 2 * shapes / np.sqrt(widths * len(centres))
    # Rotating the set of filters keeps the sum of their squared outputs.
    energies, rotation = np.linalg.eigh(wavelets @ wavelets.T)
    mixtures = rotation[:, energies > _NEGLIGIBLE * energies.max()].T @ wavelets
    return bins, mixtures.astype(np.float32)
