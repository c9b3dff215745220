"""Raw voltage: 1/f background, line noise, and high-gamma activity that a drive modulates."""

import numpy as np
from scipy import fft

HIGH_GAMMA = (60.0, 170.0)


def shaped_noise(
    n_samples: int,
    rate: float,
    rng: np.random.Generator,
    band: tuple[float, float] = (0.5, np.inf),
    slope: float = 0.0,
) -> np.ndarray:
    """(samples,) of unit variance within `band` Hz, whose power falls as 1 / f^slope."""
    size = fft.next_fast_len(n_samples, real=True)
    frequencies = fft.rfftfreq(size, 1 / rate).astype(np.float32)
    inside = (frequencies >= band[0]) & (frequencies <= band[1])
    spectrum = np.zeros(len(frequencies), np.complex64)
    draws = rng.standard_normal(2 * int(inside.sum()), dtype=np.float32).view(np.complex64)
    spectrum[inside] = draws * frequencies[inside] ** np.float32(-slope / 2)
    noise = fft.irfft(spectrum, size)[:n_samples]
    return np.asarray(noise / noise.std())


def background(
    n_channels: int, n_samples: int, rate: float, rng: np.random.Generator, line: float = 50.0
) -> np.ndarray:
    """(channels, samples) microvolts: each channel's own 1/f noise, a shared part, and hum."""
    shared = 15 * shaped_noise(n_samples, rate, rng, slope=1.5)
    phase = 2 * np.pi * line * np.arange(n_samples) / rate
    harmonics = [k for k in (1, 2, 3) if k * line < rate / 2]
    hum = np.sum([np.sin(k * phase) / k for k in harmonics], axis=0).astype(np.float32)
    voltage = np.empty((n_channels, n_samples), np.float32)
    for channel in voltage:
        own = 30 * shaped_noise(n_samples, rate, rng, slope=1.5)
        channel[:] = own + shared + np.float32(rng.uniform(4, 12)) * hum
    return voltage


def high_gamma(drive: np.ndarray, rate: float, rng: np.random.Generator) -> np.ndarray:
    """(samples,) microvolts whose amplitude is (1 + drive), with a slow wander of its own."""
    knots = np.linspace(0, len(drive), max(int(len(drive) / rate / 4), 2))
    wander = np.interp(np.arange(len(drive)), knots, rng.normal(1, 0.06, len(knots)))
    amplitude = 4 * wander * np.maximum(1 + drive, 0.05)
    return (amplitude * shaped_noise(len(drive), rate, rng, HIGH_GAMMA)).astype(np.float32)


def bumps(
    times: np.ndarray, onsets: np.ndarray, heights: np.ndarray, span: tuple[float, float]
) -> np.ndarray:
    """(samples,) a smooth bump of each height from onset + span[0] to onset + span[1] seconds."""
    drive = np.zeros(len(times))
    starts, stops = (np.searchsorted(times, onsets + edge) for edge in span)
    for start, stop, height in zip(starts, stops, heights, strict=True):
        drive[start:stop] += height * np.hanning(stop - start) ** 0.5
    return drive
