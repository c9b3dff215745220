"""Clean voltage and band power in which no value depends on a later sample."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.progress import progress
from ieeg_speech.signals import stft
from ieeg_speech.signals.chunks import Voltage
from ieeg_speech.signals.line_noise import notch_sections

_CHUNK_SECONDS = 10.0
_HIGH_PASS = 1.0  # Hz
_SETTLING_SECONDS = 0.5
_DELAY = 8  # samples at the lower of the two rates; half of the resampling filter
_PHASES = 1024  # places between two samples for which that filter is worked out


def causal_voltage(
    recording: Voltage, names: list[str], rate: float, n_samples: int, notch: bool
) -> Iterator[np.ndarray]:
    """Chunks of (channels, samples) microvolts at `rate`, `n_samples` in all.

    The voltage is high-passed, notched and resampled, which delays it by _DELAY samples. It is NaN
    in bad segments, and while the filters settle after one and after the start.
    """
    kernels = _resampling_kernels(recording.rate, rate)
    earlier = np.full((len(names), kernels.shape[1] - 1), np.nan, np.float32)
    first = done = 0  # samples read and samples given
    for chunk in _filtered(recording, names, notch):
        both = np.hstack([earlier, chunk])
        latest = int((first + chunk.shape[1]) / recording.rate * rate) + 2
        positions = np.arange(done, min(latest, n_samples)) * (recording.rate / rate) - first
        before, fraction = np.divmod(positions[positions < chunk.shape[1]], 1)
        weights, starts = kernels[(fraction * _PHASES).astype(int)], before.astype(int)
        windows = sliding_window_view(both, kernels.shape[1], axis=1)
        yield np.stack([np.vecdot(channel[starts], weights) for channel in windows])
        earlier, first, done = both[:, chunk.shape[1] :], first + chunk.shape[1], done + len(starts)
    yield np.full((len(names), n_samples - done), np.nan, np.float32)


def trailing_band_power(
    voltage: Iterable[np.ndarray], rate: float, hop: int, settings: BandPowerSettings
) -> np.ndarray:
    """Chunks of voltage -> (channels, frames): STFT amplitude up to every `hop`th sample.

    Any detrending subtracts the mean of the past `detrend_seconds`.
    """
    half = round(settings.stft_window * rate / 2)
    pieces, waiting = [], None
    for chunk in voltage:
        if waiting is None:
            waiting = np.full((len(chunk), 2 * half), np.nan, np.float32)
            next_end = 2 * half
        waiting = np.hstack([waiting, chunk])
        ends = np.arange(next_end, waiting.shape[1], hop)
        if len(ends):
            pieces.append(stft.band_amplitude(waiting, rate, (ends - half) / rate, settings))
        next_end += len(ends) * hop - chunk.shape[1]
        waiting = waiting[:, chunk.shape[1] :]
    power = np.hstack(pieces)
    if settings.detrend != "none":
        width = max(round(settings.detrend_seconds * rate / hop), 2)
        for channel in power:
            channel -= pd.Series(channel).rolling(width, min_periods=1).mean().to_numpy()
    return power


def _filtered(recording: Voltage, names: list[str], notch: bool) -> Iterator[np.ndarray]:
    """High-passed and notched chunks at the recording's own rate."""
    rate, line = recording.rate, recording.line_frequency if notch else None
    # The high-pass is a leaky sum of the steps between samples. Leaving out the steps into and out
    # of a gap then bridges it without a look at its far side.
    sections = [np.array([1, 0, 0, 1, -np.exp(-2 * np.pi * _HIGH_PASS / rate), 0])]
    sections += notch_sections(line, rate)
    state = np.zeros((len(sections), len(names), 2))
    previous = np.full((len(names), 1), np.nan)
    size, settling = round(_CHUNK_SECONDS * rate), round(_SETTLING_SECONDS * rate)
    last_gap = -1
    for start in progress(range(0, recording.n_samples, size), "chunks"):
        stop = min(start + size, recording.n_samples)
        microvolts = 1e6 * recording.read(names, start, stop)
        steps, previous = np.diff(microvolts, prepend=previous), microvolts[:, -1:]
        known, samples = np.isfinite(steps), np.arange(start, stop)
        clean, state = signal.sosfilt(sections, np.where(known, steps, 0), zi=state)
        gaps = np.maximum.accumulate(np.where(known.all(axis=0), last_gap, samples))
        clean[:, samples - gaps <= settling], last_gap = np.nan, gaps[-1]
        yield clean.astype(np.float32)


def _resampling_kernels(rate: float, new_rate: float) -> np.ndarray:
    """(_PHASES, taps) windowed sinc filters, for each fraction of a sample past the last tap."""
    ratio = max(rate / new_rate, 1)
    ages = np.arange(int(2 * _DELAY * ratio), -1, -1) + np.arange(_PHASES)[:, None] / _PHASES
    distance = ages / ratio - _DELAY
    kernels = np.sinc(0.85 * distance) * np.cos(np.pi / 2 * (distance / _DELAY).clip(-1, 1)) ** 2
    return np.asarray(kernels / kernels.sum(axis=1, keepdims=True), np.float32)
