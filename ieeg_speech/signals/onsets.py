"""When a word begins, judged from the sound or from the brain signal alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

_FRAME = 0.01  # seconds
_LOWEST = 300.0  # Hz; hum and rumble lie below
_FAINT_DB, _AUDIBLE_DB, _LOUD_DB = 3.0, 8.0, 15.0  # above the background
_RANGE_DB = 45.0  # Anything this far below the loud parts is background, also in digital silence.
_CLICK, _PAUSE, _SHORTEST_WORD, _LONGEST_RISE = 0.03, 0.15, 0.08, 0.1  # seconds
_STEP = 0.4  # seconds before and after a moment that are compared


def voice_onsets(sound: np.ndarray, rate: float) -> np.ndarray:
    return voice_spans(sound, rate)[:, 0]


def voice_spans(sound: np.ndarray, rate: float) -> np.ndarray:
    """(spans, 2) seconds at which speech begins and pauses, in (samples,) that may hold NaN.

    Speech is a stretch that stays above the background, lasts longer than a click and gets loud.
    """
    length = round(_FRAME * rate)
    level = _speech_level(sound, rate, length)
    if np.isnan(level).all():
        return np.empty((0, 2))
    quiet, loud = np.nanquantile(level, [0.1, 0.99])
    background = max(quiet, loud - _RANGE_DB)
    needed = background + max(_LOUD_DB, (loud - background) / 2)

    spans = []
    for start, stop in _stretches(level > background + _AUDIBLE_DB):
        if stop - start < _SHORTEST_WORD / _FRAME or np.nanmax(level[start:stop]) <= needed:
            continue
        # A soft first sound takes a while to become audible, so go back to its foot.
        earliest = max(start - round(_LONGEST_RISE / _FRAME), 0)
        while start > earliest and level[start - 1] > background + _FAINT_DB:
            start -= 1
        if start > 0 and np.isfinite(level[start - 1]):  # Otherwise it began before the audio did.
            spans.append((start, stop))
    return np.array(spans).reshape(-1, 2) * length / rate


def _stretches(audible: np.ndarray) -> list[list[int]]:
    """[start, stop] frames of the sounds in (frames,), without clicks and across short pauses."""
    stretches: list[list[int]] = []
    for start, stop in np.flatnonzero(np.diff(audible, prepend=False, append=False)).reshape(-1, 2):
        if stop - start < _CLICK / _FRAME:
            continue
        if stretches and start - stretches[-1][1] < _PAUSE / _FRAME:
            stretches[-1][1] = stop
        else:
            stretches.append([start, stop])
    return stretches


def _speech_level(sound: np.ndarray, rate: float, length: int) -> np.ndarray:
    """(frames,) dB of the speech band, in frames of `length` samples."""
    frames = sound[: len(sound) // length * length].reshape(-1, length)
    spectra = fft.rfft(frames * np.hanning(length).astype(np.float32))
    in_band = fft.rfftfreq(length, 1 / rate) >= _LOWEST
    return np.asarray(10 * np.log10((np.abs(spectra[:, in_band]) ** 2).sum(axis=1) + 1e-30))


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
