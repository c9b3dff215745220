"""When a word begins, judged from the sound or from the brain signal alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_FRAME = 0.01  # seconds
_AUDIBLE_DB, _LOUD_DB = 8.0, 15.0  # above the background
_RANGE_DB = 45.0  # Anything this far below the loud parts is background, also in digital silence.
_CLICK, _PAUSE, _SHORTEST_WORD = 0.03, 0.15, 0.08  # seconds
_STEP = 0.4  # seconds before and after a moment that are compared


def voice_onsets(sound: np.ndarray, rate: float) -> np.ndarray:
    """The seconds at which speech begins after a pause, in (samples,) that may hold NaN.

    Speech is a stretch that stays above the background, lasts longer than a click and gets loud.
    """
    length = round(_FRAME * rate)
    frames = sound[: len(sound) // length * length].reshape(-1, length)
    # The variance within so short a frame leaves out offsets and most rumble.
    level = 10 * np.log10(frames.var(axis=1) + 1e-30)
    if np.isnan(level).all():
        return np.empty(0)
    quiet, loud = np.nanquantile(level, [0.1, 0.99])
    background = max(quiet, loud - _RANGE_DB)
    needed = background + max(_LOUD_DB, (loud - background) / 2)

    edges = np.diff(level > background + _AUDIBLE_DB, prepend=False, append=False)
    stretches: list[list[int]] = []
    for start, stop in np.flatnonzero(edges).reshape(-1, 2):
        if stop - start < _CLICK / _FRAME:
            continue
        if stretches and start - stretches[-1][1] < _PAUSE / _FRAME:
            stretches[-1][1] = stop
        else:
            stretches.append([start, stop])
    starts = [
        start
        for start, stop in stretches
        if stop - start >= _SHORTEST_WORD / _FRAME
        and np.nanmax(level[start:stop]) > needed
        and start > 0
        and np.isfinite(level[start - 1])  # Otherwise it began before the audio did.
    ]
    return np.array(starts) * length / rate


def first_within(onsets: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """(spans,) the first of the sorted `onsets` in each of (spans, 2), or NaN."""
    first = np.append(onsets, np.inf)[np.searchsorted(onsets, spans[:, 0])]
    return np.where(first < spans[:, 1], first, np.nan)


def brain_onsets(power: np.ndarray, rate: float, spans: np.ndarray) -> np.ndarray:
    """(spans,) the second at which (channels, frames) rises most in each of (spans, 2) seconds.

    Nothing is fitted and no label is used, so every span gets an onset, also where nothing was
    said. Only a span that touches missing data gets NaN, since the rise may be hidden there.
    """
    width = max(round(_STEP * rate), 1)
    onsets = np.full(len(spans), np.nan)
    for row, (first, last) in enumerate(np.round(spans * rate).astype(int)):
        start = max(first - width, 0)
        piece = power[:, start : max(last + width, 0)]
        if piece.shape[1] >= 2 * width and np.isfinite(piece).all():
            means = sliding_window_view(piece, width, axis=1).mean(axis=2)
            # Squaring lets a few responsive channels outweigh many silent ones.
            rises = np.maximum(means[:, width:] - means[:, :-width], 0) ** 2
            onsets[row] = (start + width + rises.sum(axis=0).argmax()) / rate
    return onsets
