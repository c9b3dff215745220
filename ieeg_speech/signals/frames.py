"""Between a signal's own rate and frames of about 40 ms, which hold its response to speech.

Both ways give what `scipy.signal.resample_poly` gives with the same filter, as matrix products.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_FRAME_RATE = 25.0
_REACH = 4  # frames to each side


def frame_step(rate: float) -> int:
    """Samples per frame."""
    return max(round(rate / _FRAME_RATE), 1)


@cache
def low_pass(step: int) -> np.ndarray:
    """The taps of a filter without delay that cuts at half the frame rate."""
    frames = np.arange(-_REACH * step, _REACH * step + 1) / step
    taps = np.sinc(frames) * np.kaiser(len(frames), 5.0)
    return np.asarray(taps / taps.sum(), dtype=np.float32)


def to_frames(data: np.ndarray, step: int) -> np.ndarray:
    """(channels, samples) -> (channels, frames). Frame k lies at sample k * step."""
    n_frames = -(-data.shape[1] // step)
    phases = np.pad(low_pass(step), (0, step - 1)).reshape(-1, step)
    frames = np.zeros((len(data), n_frames), np.float32)
    padded = np.zeros((n_frames + 2 * _REACH) * step, np.float32)
    for row, channel in zip(frames, data, strict=True):
        padded[_REACH * step :][: len(channel)] = channel
        for delay, terms in enumerate(phases @ padded.reshape(-1, step).T):
            row += terms[delay : delay + n_frames]
    return frames


def from_frames(frames: np.ndarray, step: int, n_samples: int) -> np.ndarray:
    """(channels, frames) -> (channels, n_samples)."""
    phases = step * np.pad(low_pass(step), (0, step - 1)).reshape(-1, step)[::-1]
    data = np.empty((len(frames), n_samples), np.float32)
    for row, channel in zip(data, frames, strict=True):
        nearby = sliding_window_view(np.pad(channel, _REACH), len(channel)).copy()
        row[:] = (nearby.T @ phases).ravel()[:n_samples]
    return data


def span_weights(first: np.ndarray, last: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """How frames make the means of `from_frames` over the (spans,) of samples first to last - 1.

    Returns:
        (spans, nearby) frame numbers and their weights. Some numbers lie beyond the ends.
    """
    nearby = np.arange(int((last - first).max(initial=1)) // step + 2 * _REACH + 2)
    frames = first[:, None] // step - _REACH + nearby
    running = np.r_[0, np.cumsum(step * low_pass(step), dtype=float)]
    before, after = (
        running.take(edge[:, None] + (_REACH - frames) * step, mode="clip")
        for edge in (first, last)
    )
    return frames, (after - before) / (last - first)[:, None]
