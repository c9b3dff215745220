"""The features and the signal as the regression meets them, and how their frames are grouped."""

import numpy as np

from ieeg_speech.analyses.trf.credit import Stretches
from ieeg_speech.stats.residuals import unexplained_by
from ieeg_speech.stimulus.spaces import FIRST_PHONE, Stimulus

MOST_STRETCHES = 40
_SHORTEST_STRETCH = 2.5  # seconds
# In these, the first feature is the thing itself, and the others allow for a nonlinear response.
_HAVE_A_CHIEF = ("envelope", "onsets", "duration", "frequency")
_NEARBY = range(-2, 3)


def regressors(stimulus: Stimulus, space: str, used: np.ndarray) -> tuple[list[str], np.ndarray]:
    """Names and (features, frames) z-scores of those features that vary in the `used` frames."""
    names, tracks = np.array(stimulus.names[space]), stimulus.tracks[space]
    spread = tracks[:, used].std(axis=1)
    # The words' first phones add up to their onsets, which would then have nothing of their own.
    kept = (spread > 1e-6 * np.abs(tracks).max(axis=1)) & ~np.char.startswith(names, FIRST_PHONE)
    tracks = (tracks[kept] - tracks[kept][:, used].mean(axis=1)[:, None]) / spread[kept, None]
    if space in _HAVE_A_CHIEF and len(tracks) > 1:
        # So the chief's kernel is the one that it would have alone.
        chief = np.column_stack([np.roll(tracks[0], lag) for lag in _NEARBY]).astype(float)
        tracks[1:] = unexplained_by(chief, tracks[1:].T).T
    return names[kept].tolist(), tracks


def apart(frames: np.ndarray, starts: np.ndarray, gap: int, fill: float = 0) -> np.ndarray:
    """(..., frames) with `gap` more before each of `starts`, so that no lag joins two runs."""
    return np.insert(frames, np.repeat(starts, gap), fill, axis=-1)


def stretches(places: np.ndarray, rate: float, n_folds: int) -> Stretches:
    """From each frame's place in the stimulus, counted in frames, or -1 where it is not used."""
    used = places >= 0
    distinct, rank = np.unique(places[used], return_inverse=True)

    def numbered(order: np.ndarray, n_frames: int) -> np.ndarray:
        per_fold = min(n_frames / rate / _SHORTEST_STRETCH, MOST_STRETCHES) // n_folds
        numbers = np.full(len(places), -1)
        numbers[used] = order * max(int(per_fold), 1) * n_folds // n_frames
        return numbers

    of_stimulus = numbered(rank, len(distinct))
    fold = of_stimulus * n_folds // (of_stimulus.max() + 1)
    return Stretches(
        np.where(used, fold, -1), of_stimulus, numbered(np.arange(len(rank)), len(rank))
    )
