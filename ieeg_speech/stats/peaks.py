"""The 95% interval of a profile's peak, which allows for its place having been chosen.

The peak of a noisy profile is too high, and most of all where the true profile is flat. So the
interval holds every true height at which a profile of this shape, with these errors, would give
the observed peak without surprise. Far from zero that is the plain t interval.
"""

import numpy as np

from ieeg_speech.stats.intervals import student

_TAIL, _NORMAL_QUANTILE = 0.025, 1.959964
_SEARCHED_ERRORS, _HALVINGS = 8, 10


def peak_interval(
    profile: np.ndarray, errors: np.ndarray, draws: np.ndarray, positive: bool = False
) -> tuple[float, float]:
    """For the value of largest size, with its sign, or with `positive` for the largest value.

    Args:
        profile: (places,) estimates.
        errors: (blocks, places) from `intervals.jackknife`.
        draws: (blocks, draws) of a standard normal, which combine them into whole profiles.
    """
    peak = profile[(profile if positive else np.abs(profile)).argmax()]
    noise, t_over_z = errors.T @ draws, student(len(errors)) / _NORMAL_QUANTILE
    noise = np.hstack([noise, -noise]).astype(np.float32)
    reach = _SEARCHED_ERRORS * float(noise.std(axis=1).max())
    if reach == 0 or peak == 0:
        return float(peak - reach / 4), float(peak + reach / 4)
    # A deep trough keeps its shape, however low the largest value beside it is.
    beyond_noise = max(1 - np.sum(errors**2) / np.sum(profile**2), 0)

    def share_above(height: float) -> float:
        scale = height / peak
        if positive:
            scale = max(min(scale, 1) if peak > 0 else 0, beyond_noise)
        # A sharp peak rests on one estimated error, which calls for t. A flat profile draws on
        # many, and their scatter has already raised its peak.
        spread = float(1 + (t_over_z - 1) * min(abs(scale), 1))
        drawn = spread * noise + (height + scale * (profile - peak)).astype(np.float32)[:, None]
        top = drawn.max(axis=0)
        if not positive:
            bottom = drawn.min(axis=0)
            top = np.where(top > -bottom, top, bottom)
        return np.count_nonzero(top >= peak) / len(top)

    def height_at(share: float, low: float, high: float) -> float:
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if share_above(middle) < share else (low, middle)
        return float(low + high) / 2

    return height_at(_TAIL, peak - reach, peak), height_at(1 - _TAIL, peak, peak + reach)
