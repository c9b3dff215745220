"""Shared by the calibrations: real word timing, and noise."""

from timing import REAL  # isort: skip

from functools import cache

import numpy as np
import pandas as pd
from scipy import fft
from scipy.signal import lfilter

from ieeg_speech.signals.scaling import detrend
from ieeg_speech.signals.sound import speech_or_silence
from ieeg_speech.store.signal import Signal

RATE = 100
_WORDS = {
    "podcast": "podcast-sidecars/stimuli/spectral/transcript.tsv",
    "film": "film-sidecars/stimuli/annotations/sound/sound_annotation_words.tsv",
}


@cache
def speech(stimulus: str) -> np.ndarray:
    """(samples,) speech or silence, from the first word to the last. Neither has its sound."""
    words = pd.read_csv(REAL / _WORDS[stimulus], sep="\t")
    track = speech_or_silence(words.rename(columns={"start": "onset", "end": "offset"}))
    return np.asarray(track[np.isfinite(track)])


def unit(values: np.ndarray) -> np.ndarray:
    """Z-scores along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(centred / centred.std(axis=-1, keepdims=True))


def response(track: np.ndarray) -> np.ndarray:
    """(samples,) z-scored: the track smoothed, and about 100 ms late."""
    return unit(lfilter(np.hanning(21), 1, track - track.mean()))


def background(rng: np.random.Generator, channels: int, samples: int) -> np.ndarray:
    """(channels, samples) of about unit variance, like band power without a task.

    It has the noise of a 100 ms estimate, 1/f fluctuation up to a few Hz, and a shared 1/f part.
    It is cut from a longer series, so that its end does not join its start as shifts assume.
    """
    length = fft.next_fast_len(samples * 3 // 2, real=True)
    hz = fft.rfftfreq(length, 1 / RATE)
    fast = np.abs(fft.rfft(np.hanning(11), length)) ** 2
    slow = np.r_[0, 1 / hz[1:]] / (1 + (hz / 3) ** 2) ** 2
    fast, slow = fast / fast.sum(), slow / slow.sum()

    def drawn(power: np.ndarray, rows: int) -> np.ndarray:
        spectrum = rng.standard_normal((rows, 2 * len(hz)), np.float32).view(np.complex64)
        return np.asarray(fft.irfft(spectrum * np.sqrt(power, dtype=np.float32), length))

    series = drawn(fast + 0.25 * slow, channels) + drawn(0.09 * slow, 1)
    return np.asarray(series[:, :samples] * (length / 2 / 1.34**0.5))


def as_recorded(runs: list[np.ndarray], tracks: list[np.ndarray]) -> tuple[Signal, Signal]:
    """Features, detrended as by default, and their envelope, from (channels, samples) per run."""
    data = np.hstack([[detrend(channel, "moving", 60 * RATE) for channel in run] for run in runs])
    lengths = {f"run-{number}": len(track) for number, track in enumerate(tracks)}
    features = Signal(data.astype(np.float32), RATE, [f"C{k}" for k in range(len(data))], lengths)
    return features, features.with_data(np.hstack(tracks)[None].astype(np.float32), ["speech"])
