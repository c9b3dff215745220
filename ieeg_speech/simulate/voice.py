"""Speech-like sound: one buzz per syllable, with formants that are typical of the word."""

import zlib

import numpy as np
import pandas as pd

VOICE_RATE = 16_000


def speak(words: pd.DataFrame, duration: float, rng: np.random.Generator) -> np.ndarray:
    """(samples,) at VOICE_RATE for a table of `word`, `onset`, `offset` and `syllables`."""
    sound = 0.002 * rng.standard_normal(round(duration * VOICE_RATE), dtype=np.float32)
    for word, onset, offset, count in words[["word", "onset", "offset", "syllables"]].values:
        timbre = np.random.default_rng(zlib.crc32(word.encode()))
        edges = np.linspace(onset * VOICE_RATE, offset * VOICE_RATE, count + 1).astype(int)
        for start, stop in zip(edges[:-1], edges[1:], strict=True):
            formants = timbre.uniform([300, 900, 2300], [850, 2200, 3300])
            sound[start:stop] += _syllable(stop - start, formants, rng)[: len(sound) - start]
    return sound


def _syllable(length: int, formants: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    first_pitch, last_pitch = rng.uniform(110, 170, 2)
    phase = np.cumsum(np.linspace(first_pitch, last_pitch, length)) / VOICE_RATE
    source = np.diff(np.floor(phase), prepend=0) + 0.01 * rng.standard_normal(length)
    size = 1 << int(length).bit_length()
    frequencies = np.fft.rfftfreq(size, 1 / VOICE_RATE)[:, None]
    tract = ([1, 0.5, 0.2] / (1 + ((frequencies - formants) / 120) ** 2)).sum(axis=1) + 0.05
    buzz = np.fft.irfft(np.fft.rfft(source, size) * tract, size)[:length]
    swell = np.sin(np.linspace(0, np.pi, length)) ** 1.5
    return np.asarray(rng.uniform(0.06, 0.12) * buzz / buzz.std() * swell)


def loudness(sound: np.ndarray, rate: float, times: np.ndarray) -> np.ndarray:
    """The sound's amplitude at `times` seconds, near 1 in loud speech and 0 outside the sound."""
    frame = round(rate / 200)
    level = np.sqrt((sound[: len(sound) // frame * frame].reshape(-1, frame) ** 2).mean(axis=1))
    level = np.convolve(level, np.hanning(9) / np.hanning(9).sum(), mode="same")
    centres = (np.arange(len(level)) + 0.5) * frame / rate
    return np.interp(times, centres, level / np.quantile(level, 0.95), left=0, right=0)
