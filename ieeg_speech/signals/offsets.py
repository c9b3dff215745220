"""At which lag do series line up? For checking clocks, over far more lags than a response has."""

import numpy as np
from scipy import fft

from ieeg_speech.signals.scaling import moving_mean, resampled

RATE = 50.0
_SLOW = 1.0  # seconds; slower changes say little about timing, and agree by chance
_FARTHEST = 120.0  # seconds
_CHANNELS_AT_ONCE = 16


def fluctuations(values: np.ndarray, rate: float) -> np.ndarray:
    """(samples,) -> (frames,) at RATE: the quick changes, with outliers tamed and 0 for NaN."""
    frames = resampled(np.asarray(values, float), rate, RATE, int(len(values) / rate * RATE))
    quick = np.nan_to_num(frames - moving_mean(frames, _SLOW * RATE))
    for _ in range(2):
        quick = (quick / (quick[quick != 0].std() or 1)).clip(-3, 3) if quick.any() else quick
    return quick.astype(np.float32)


def lagged_z(
    later: np.ndarray, earlier: np.ndarray, part: slice, reach: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """(lags,) seconds, and (channels, lags) agreement in standard deviations over all lags.

    Args:
        later: (channels, frames), of which only `part` is used. It is late at positive lags.
        earlier: (frames,).
        reach: The farthest lag in frames, if not the usual one.
    """
    reach = reach or int(min(_FARTHEST * RATE, max(later.shape[1], len(earlier)) / 2))
    lags, first = np.arange(-reach, reach + 1), part.start - reach
    around = np.zeros(part.stop - part.start + 2 * reach, np.float32)
    known = earlier[max(first, 0) : part.stop + reach]
    around[max(-first, 0) :][: len(known)] = known
    size = fft.next_fast_len(len(around), real=True)

    def sums(rows: np.ndarray, against: np.ndarray) -> np.ndarray:
        products = fft.rfft(rows, size).conj() * fft.rfft(against, size)
        return np.asarray(fft.irfft(products, size)[..., 2 * reach :: -1])

    # Where little of the two overlaps, a sum is small for that reason alone.
    overlap = sums((later[:, part] ** 2).mean(axis=0), around**2)
    if not overlap.max() > 0:
        return lags / RATE, np.zeros((len(later), len(lags)))
    enough = overlap > 0.2 * overlap.max()
    batches = np.array_split(later[:, part], len(later) // _CHANNELS_AT_ONCE + 1)
    scaled = np.vstack([sums(batch, around) for batch in batches])
    scaled *= enough / np.sqrt(np.where(enough, overlap, 1))
    spread = 1.4826 * np.median(np.abs(scaled[:, enough]), axis=1, keepdims=True)
    return lags / RATE, scaled / np.where(spread > 0, spread, np.inf)
