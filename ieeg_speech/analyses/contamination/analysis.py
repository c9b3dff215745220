"""Does the sound itself leak into the electrodes? After Roussel et al. 2020.

A leak copies the sound's fine spectral structure, harmonic by harmonic. Real activity that follows
speech rises and falls over a broad band at once. So the audio's spectrogram is first stripped of
all that is broad or follows its loudness, and then matched with each channel's frequency by
frequency.
"""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ieeg_speech.analyses.contamination.settings import ContaminationSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.stats.corrections import permutation_p
from ieeg_speech.store.signal import Signal
from ieeg_speech.store.streamed import release

_WINDOW, _HOP, _BLOCK, _REACH = 0.2, 0.1, 5.0, 1.0  # seconds
_FEWEST_BLOCKS, _MOST_BLOCKS = 10, 60
_FLANKS = (3, 4, 5)  # bins to each side, just beyond a harmonic's own width


def contamination_test(
    recording: Recording, good: list[str], audio: Signal, settings: ContaminationSettings, seed: int
) -> pd.DataFrame:
    """A row per channel, from its raw signal in the recording's loudest blocks."""
    top = min(settings.band[1], 0.45 * recording.rate)
    bins = slice(round(settings.band[0] * _WINDOW), round(top * _WINDOW) + 1)
    if bins.stop - bins.start < 3 * max(_FLANKS):
        raise NotApplicable(f"At {recording.rate:g} Hz the recording cannot hold a voice.")
    starts = _loudest_blocks(recording, audio)
    # The audio's blocks reach further, because a leak is there also when the clocks are off.
    spans = (_span(start - _REACH, audio.rate, 2 * _REACH) for start in starts)
    pieces = (np.nan_to_num(audio.data.take(np.r_[span], axis=1, mode="wrap")) for span in spans)
    sound = _fine_structure(
        np.vstack([_spectrogram(p, audio.rate, bins, 2 * _REACH) for p in pieces])
    )
    n_frames = sound.shape[1]
    lags = _REACH - _HOP * np.arange(n_frames - round(_BLOCK / _HOP) + 1)
    # As spectra over the frames, all lags cost one product.
    sound = np.ascontiguousarray(fft.rfft(sound.astype(np.float32).swapaxes(0, 1), axis=0))

    # products[i, j]: by lag, each channel's correlation between its block i and the audio's block j
    products = np.empty((len(starts), len(starts), len(lags), len(good)), np.float32)
    for block, start in enumerate(starts):
        span = _span(start, recording.rate)
        voltage = pd.DataFrame(recording.read(good, span.start, span.stop).T)
        centred = (voltage - voltage.mean()).fillna(0).to_numpy().T
        brain = _standardised(_spectrogram(1e6 * centred, recording.rate, bins), axes=1)
        brain = _standardised(_without_flanks(brain), axes=(1, 2))
        spectra = fft.rfft(brain.swapaxes(0, 1), n_frames, axis=0).conj().swapaxes(1, 2)
        by_lag = fft.irfft(sound @ spectra, n_frames, axis=0)[: len(lags)]
        products[block] = by_lag.swapaxes(0, 1) / brain[0].size

    in_order = np.arange(len(starts))
    orders = np.random.default_rng(seed).permuted(
        np.tile(in_order, (settings.n_shuffles, 1)), axis=1
    )
    by_lag = products[in_order, in_order].mean(axis=0)
    observed = by_lag.max(axis=0).astype(float)
    null = np.array([products[order, in_order].mean(axis=0).max() for order in orders], float)
    p = permutation_p(observed, null[:, None])
    limit = np.quantile(null, 1 - settings.alpha)
    return pd.DataFrame(
        {
            "channel": good,
            "r": observed,
            "lag_ms": np.round(1000 * lags[by_lag.argmax(axis=0)]),
            "null_r": limit,
            "p_fwer": p,
            "flagged": p < settings.alpha,
        }
    )


def _span(start: float, rate: float, more: float = 0.0) -> slice:
    return slice(round(start * rate), round(start * rate) + int((_BLOCK + more + _WINDOW) * rate))


def _loudest_blocks(recording: Recording, audio: Signal) -> np.ndarray:
    starts = np.arange(0, recording.duration - _BLOCK - 2 * _WINDOW, _BLOCK)
    loudness = np.empty(len(starts))
    for block, start in enumerate(starts):
        loudness[block] = audio.data[0, _span(start, audio.rate)].std()
        release(audio.data)
    for first, last in np.array(recording.bad_spans) / recording.rate:
        loudness[(starts < last) & (starts + _BLOCK + _WINDOW > first)] = np.nan
    usable = np.flatnonzero(loudness > 0)
    if len(usable) < _FEWEST_BLOCKS:
        raise NotApplicable(f"The check needs {_FEWEST_BLOCKS * _BLOCK:g} s of audio in one run.")
    return starts[np.sort(usable[np.argsort(-loudness[usable])[:_MOST_BLOCKS]])]


def _spectrogram(block: np.ndarray, rate: float, bins: slice, more: float = 0.0) -> np.ndarray:
    """(channels, samples) -> (channels, frames, bins) amplitudes, 1 / _WINDOW Hz apart."""
    window = np.hanning(round(_WINDOW * rate)).astype(np.float32)
    starts = np.round(np.arange(round((_BLOCK + more) / _HOP)) * _HOP * rate).astype(int)
    frames = sliding_window_view(block.astype(np.float32), len(window), axis=1)[:, starts]
    return np.abs(fft.rfft(frames * window)[..., bins])


def _standardised(values: np.ndarray, axes: int | tuple[int, ...]) -> np.ndarray:
    centred = values - values.mean(axis=axes, keepdims=True)
    return centred / np.maximum(centred.std(axis=axes, keepdims=True), 1e-30)


def _without_flanks(spectra: np.ndarray) -> np.ndarray:
    """Each bin minus the mean of its flanks, along the last axis."""
    reach, n_bins = max(_FLANKS), spectra.shape[-1]
    padded = np.pad(spectra, [(0, 0), (0, 0), (reach, reach)], mode="reflect")
    offsets = [reach + side * flank for flank in _FLANKS for side in (-1, 1)]
    return spectra - sum(padded[..., at : at + n_bins] for at in offsets) / len(offsets)


def _fine_structure(sound: np.ndarray) -> np.ndarray:
    """(blocks, frames, bins), without what is broad and what the loudness nearby predicts."""
    loudness = _standardised(sound.mean(axis=2).ravel(), axes=0)
    nearby = [np.roll(loudness, shift) ** power for shift in range(-2, 3) for power in (1, 2)]
    design = np.column_stack([np.ones(len(loudness)), *nearby])
    fine = _without_flanks(_standardised(sound, axes=(0, 1))).reshape(len(loudness), -1)
    fine = fine - design @ np.linalg.lstsq(design, fine)[0]
    return _standardised(fine.reshape(sound.shape), axes=(1, 2))
