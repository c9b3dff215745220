"""The mean response of a bank of Gaussian band-pass filters."""

import numpy as np
from scipy import fft

_REACH = 4.0  # standard deviations of a filter that are kept
_GRID_RATE = 400.0  # Hz; fine enough for straight lines between the points
_ROWS_AT_ONCE = 4  # The FFT does this many in little more than the time of one.


def mean_response(
    chunk: np.ndarray,
    rate: float,
    times: np.ndarray,
    centres: np.ndarray,
    widths: np.ndarray,
    gains: np.ndarray | float = 1.0,
    squared: bool = False,
    smoothing: float = 0.0,
) -> np.ndarray:
    """Analytic amplitude (or its square), averaged over the filters.

    A filter passes only a narrow stretch of the spectrum, and moving that stretch down to 0 Hz
    leaves the amplitude as it is. So each filter needs only a short inverse FFT.

    Args:
        chunk: (channels, samples) at `rate` Hz, treated as periodic.
        times: Seconds from the chunk's start at which to give the response.
        centres, widths: Each filter's centre and standard deviation in Hz.
        smoothing: Standard deviation in seconds of a Gaussian applied to the result.

    Returns:
        (channels, len(times)), in the unit of `chunk` (or its square).
    """
    n_samples = chunk.shape[1]
    seconds = n_samples / rate
    spectrum = fft.rfft(chunk.astype(np.float32, copy=False), norm="forward")
    by_size: dict[int, list[tuple[slice, np.ndarray]]] = {}
    for centre, width, gain in np.broadcast(centres, widths, gains):
        low = max(int((centre - _REACH * width) * seconds), 1)
        high = min(int((centre + _REACH * width) * seconds) + 1, spectrum.shape[1])
        distances = ((np.arange(low, high) / seconds - centre) / width).astype(np.float32)
        shape = np.float32(2 * gain) * np.exp(-0.5 * distances**2)
        size = _short_length(1.5 * (high - low))  # The amplitude is wider in band than the signal.
        by_size.setdefault(size, []).append((slice(low, high), shape))

    sums, together = dict[int, np.ndarray](), max(_ROWS_AT_ONCE // len(chunk), 1)
    for size, filters in by_size.items():
        for first in range(0, len(filters), together):
            some = filters[first : first + together]
            bands = np.zeros((len(some), len(chunk), size), np.complex64)
            for band, (passed, shape) in zip(bands, some, strict=True):
                np.multiply(spectrum[:, passed], shape, out=band[:, : len(shape)])
            response = np.abs(fft.ifft(bands, norm="forward", overwrite_x=True))
            sums[size] = sums.get(size, 0) + (response**2 if squared else response).sum(axis=0)

    grid = _short_length(_GRID_RATE * seconds)
    slow = np.zeros((len(chunk), grid // 2 + 1), np.complex64)
    for size, total in sums.items():
        shared = min(size, grid) // 2
        slow[:, :shared] += fft.rfft(total, norm="forward")[:, :shared]
    slow *= np.exp(-2 * (np.pi * smoothing * np.arange(slow.shape[1]) / seconds) ** 2)
    mean = fft.irfft(slow, grid, norm="forward") / len(centres)
    before, fraction = np.divmod(times / seconds * grid, 1)
    left = before.astype(int)
    return mean[:, left % grid] * (1 - fraction) + mean[:, (left + 1) % grid] * fraction


def _short_length(least: float) -> int:
    """The next 2^k or 3 x 2^k: quick to transform, and shared by many filters."""
    power = 1 << int(np.ceil(np.log2(max(least, 8))))
    return power * 3 // 4 if power * 3 // 4 >= least else power
