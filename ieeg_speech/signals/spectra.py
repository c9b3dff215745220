"""A quick look at a recording, from one-second pieces that are spread over it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import fft

from ieeg_speech.signals.chunks import Voltage

MAINS = (50.0, 60.0)
_PIECES = 200


def pieces(recording: Voltage, names: list[str]) -> Iterator[np.ndarray]:
    """(channels, samples), each without its mean."""
    length = min(max(round(recording.rate), 32), recording.n_samples)
    count = min(_PIECES, recording.n_samples // length)
    for start in np.linspace(0, recording.n_samples - length, count).astype(int):
        piece = recording.read(names, start, start + length)
        piece = piece - piece[:, :1]  # Exactly zero for a constant, which the mean would not give.
        yield piece - piece.mean(axis=1, keepdims=True)


def spectrum(piece: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
    """(frequencies,) in Hz, and (channels, frequencies) complex amplitudes."""
    length = piece.shape[1]
    tapered = (piece * (np.hanning(length) / length)).astype(np.float32)
    return fft.rfftfreq(length, 1 / rate), fft.rfft(tapered).astype(complex)


def own_level(hertz: np.ndarray, spectra: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """(channels,) amplitude in the band, without hum, and without what most channels share."""
    from_hum = np.min([np.abs((hertz + mains / 2) % mains - mains / 2) for mains in MAINS], axis=0)
    inside = spectra[:, (hertz >= band[0]) & (hertz <= band[1]) & (from_hum > 2.5)]
    present = inside[np.isfinite(inside).all(axis=1)]
    if len(present) > 3:
        inside = inside - np.median(present.real, axis=0) - 1j * np.median(present.imag, axis=0)
    return np.asarray(np.linalg.norm(inside, axis=1))


def loud_levels(recording: Voltage, names: list[str], band: tuple[float, float]) -> np.ndarray:
    """(channels,) `own_level` in each one's loudest fiftieth of the time."""
    levels = [own_level(*spectrum(p, recording.rate), band) for p in pieces(recording, names)]
    return np.asarray(pd.DataFrame(levels).quantile(0.98))


def hum_peaks(hertz: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    """(channels, MAINS) amplitude at each mains frequency, over that 3 to 7 Hz away."""
    peaks = np.full((len(spectra), len(MAINS)), np.nan)
    for column, mains in enumerate(MAINS):
        distance = np.abs(hertz - mains)
        if hertz[-1] > mains + 7 and (flanks := (distance > 2.5) & (distance < 7.5)).any():
            beside = np.maximum(np.abs(spectra[:, flanks]).mean(axis=1), 1e-300)
            peaks[:, column] = np.abs(spectra[:, distance.argmin()]) / beside
    return peaks
