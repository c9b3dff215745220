"""Band power and words without the raw voltage beneath: quick enough to simulate by the hundred."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.simulate import brain, lexicon
from ieeg_speech.simulate.reading import read_aloud
from ieeg_speech.stimulus.spaces import describe
from ieeg_speech.store.signal import Signal

RATE = 100.0


def spoken_words(
    chapters: list[list[list[str]]], subject: str, rng: np.random.Generator
) -> pd.DataFrame:
    """A word table for one reading of the chapters, a run each."""
    runs = []
    for number, chapter in enumerate(chapters, start=1):
        words = read_aloud(chapter, rng)
        words[["onset", "offset"]] += 2
        runs.append(words.assign(recording=f"sub-{subject}_run-{number}", position=words.index))
    table = pd.concat(runs, ignore_index=True)
    return table.assign(subject=subject, kept=table["word"].isin(lexicon.CATEGORY))


def unrelated_features(words: pd.DataFrame, n_channels: int, rng: np.random.Generator) -> Signal:
    """Features that know nothing of the words, with fast, slow and shared parts, and drift."""

    def noise(shape: tuple[int, int], seconds: float) -> np.ndarray:
        memory = np.exp(-1 / (seconds * RATE))
        start = memory * rng.normal(size=(shape[0], 1))
        filtered = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=shape), zi=start)
        return np.asarray(filtered[0])

    ends = words.groupby("recording", sort=False)["offset"].max()
    runs = {str(run): int((end + 2) * RATE) for run, end in ends.items()}
    pieces = []
    for length in runs.values():
        own = (n_channels, length)
        trend = rng.normal(size=(n_channels, 1)) * np.linspace(-0.5, 0.5, length)
        piece = noise(own, 0.05) + 0.5 * noise(own, 1) + 0.5 * noise(own, 60) + trend
        pieces.append(piece + 0.5 * noise((1, length), 0.3))
    names = [f"C{channel + 1}" for channel in range(n_channels)]
    return Signal(np.hstack(pieces).astype(np.float32), RATE, names, runs)


def with_responses(features: Signal, words: pd.DataFrame, heights: np.ndarray) -> Signal:
    """Add a bump around each word's onset. `heights` is (words, the first few channels)."""
    data = features.data.copy()
    for run, span in features.spans().items():
        own = (words["recording"] == run).to_numpy()
        times = np.arange(span.stop - span.start) / features.rate
        for channel, column in zip(data, heights[own].T, strict=False):
            channel[span] += brain.bumps(times, words["onset"].to_numpy()[own], column, (-0.1, 0.2))
    return features.with_data(data)


def meaning_of(words: pd.DataFrame) -> np.ndarray:
    """(words, MEANING_DIMENSIONS); zero for function words."""
    meanings, nothing = lexicon.meanings(), np.zeros(lexicon.MEANING_DIMENSIONS)
    return np.array([meanings.get(word, nothing) for word in words["word"]], dtype=np.float32)


def identity_of(words: pd.DataFrame, size: int, rng: np.random.Generator) -> np.ndarray:
    """(words, size): an arbitrary code for each distinct word."""
    types = pd.factorize(words["word"])[0]
    return rng.normal(size=(types.max() + 1, size))[types]


def heard(words, signal, envelope=None):
    return Input(signal, describe(words, signal, envelope=envelope), 2)
