"""Describe the stimulus once: audio, words and phones as named feature spaces."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ieeg_speech.signals.frames import frame_step, to_frames
from ieeg_speech.signals.scaling import standardise_runs
from ieeg_speech.store.signal import Signal

SPACES = ["envelope", "onsets", "duration", "length", "frequency"]
SPACES += ["spectrogram", "phonemes", "stop_words"]
_PAUSE = 0.2  # seconds of silence after which speech starts anew
_RECOVERY = (0.15, 0.6)  # seconds in which a response to onsets that adapts comes back
_FEWEST_PRONOUNCED = 0.8  # of the words
_MOST_KINDS = 48  # of phones, or of stop words
_OFTEN = 20  # times that a stop word or first phone must occur, to be worth a response of its own


@dataclass(frozen=True, eq=False)
class Stimulus:
    """One subject's stimulus, with stop words, along the pooled runs of their signal.

    Attributes:
        tracks: {space: (features, frames)}. Frame k lies at sample k * `step` of the signal.
        missing: The spaces that the data or the language cannot give.
    """

    tracks: dict[str, np.ndarray]
    rate: float
    step: int
    missing: list[str]


def describe(
    words: pd.DataFrame,
    like: Signal,
    phones: pd.DataFrame | None = None,
    envelope: Signal | None = None,
    spectrogram: Signal | None = None,
) -> Stimulus:
    """All spaces that can be made of these.

    Args:
        words, phones: The subject's whole word table and phone table.
        like: The signal whose rate and runs the spaces follow.
        envelope, spectrogram: On that rate and those runs.
    """
    words = _recorded(words, like)
    own = word_properties(words)
    sources = {
        "onsets": _onsets(words, like),
        "duration": _duration(words, own["duration"], like),
        "length": _pulses_of(words, own["length"], like),
    }
    if "frequency" in own:
        sources["frequency"] = _pulses_of(words, own["frequency"], like)
    if envelope is not None and _varies(envelope):
        sources["envelope"] = _loudness(envelope)
    if spectrogram is not None and _varies(spectrogram):
        sources["spectrogram"] = iter(np.nan_to_num(standardise_runs(spectrogram).data))
    if phones is not None and words["phones_from"].notna().mean() >= _FEWEST_PRONOUNCED:
        sources["phonemes"] = _phonemes(_recorded(phones, like), words, like)
    # The word before gives much away: a noun follows "the". With none common, none is missed.
    sources["stop_words"] = _commonest(words[~words["kept"]], "word", like)
    step = frame_step(like.rate)
    tracks = {
        space: np.vstack(frames)
        for space in SPACES
        if (frames := [to_frames(track[None], step) for track in sources.get(space, ())])
    }
    return Stimulus(tracks, like.rate / step, step, [s for s in SPACES if s not in sources])


def word_properties(words: pd.DataFrame) -> dict[str, np.ndarray]:
    """{space: (words, features)} for what belongs to a word as a whole, the chief feature first."""
    seconds = (words["offset"] - words["onset"]).to_numpy(dtype=float)
    own = {
        "duration": np.column_stack([np.log(seconds + 0.02), np.minimum(seconds, 1.5)]),
        "length": words["word"].str.len().to_numpy(dtype=float)[:, None],
    }
    if "frequency" in words and words["frequency"].notna().all():
        zipf = words["frequency"].to_numpy(dtype=float)
        own["frequency"] = (zipf[:, None] - 5) ** [1, 2, 3]
    return own


def _recorded(rows: pd.DataFrame, like: Signal) -> pd.DataFrame:
    return rows[rows["onset"].between(0, rows["recording"].map(like.runs) / like.rate)]


def _varies(sound: Signal) -> bool:
    """A run whose sound is constant or missing has, in effect, none."""
    return all(pd.Series(run.sum(axis=0)).std() > 0 for run in sound.by_run())


def _commonest(rows: pd.DataFrame, column: str, like: Signal) -> Iterator[np.ndarray]:
    counts = rows[column].value_counts()[:_MOST_KINDS]
    for kind, count in counts[counts >= _OFTEN].items():
        yield _pulses(rows[rows[column] == kind], "onset", np.ones(count), like)


def _onsets(words: pd.DataFrame, like: Signal) -> Iterator[np.ndarray]:
    by_run = words.groupby("recording", sort=False)
    silence = (words["onset"] - by_run["offset"].shift()).fillna(np.inf).to_numpy()
    interval = by_run["onset"].diff().fillna(np.inf).clip(lower=0).to_numpy()
    heights = [np.ones(len(words)), silence >= _PAUSE]
    heights += [1 - np.exp(-interval / seconds) for seconds in _RECOVERY]
    return (_pulses(words, "onset", height, like) for height in heights)


def _duration(words: pd.DataFrame, lengths: np.ndarray, like: Signal) -> Iterator[np.ndarray]:
    yield _during(words, like)
    yield from _pulses_of(words, lengths, like)


def _loudness(envelope: Signal) -> Iterator[np.ndarray]:
    """Cortex follows the level, a compressed level, and above all its rises."""
    level = np.nan_to_num(standardise_runs(envelope).data[0])
    yield level
    compressed = [np.sqrt(run - run.min()) for run in (level[s] for s in envelope.spans().values())]
    yield np.concatenate([run - run.mean() for run in compressed])
    yield np.maximum(np.diff(level, prepend=level[0]), 0)


def _phonemes(phones: pd.DataFrame, words: pd.DataFrame, like: Signal) -> Iterator[np.ndarray]:
    """When vowels, consonants and stress begin, which phone is said, and which begins a word."""
    vowel, stressed = (phones[name].to_numpy(dtype=bool) for name in ("vowel", "stressed"))
    yield from (_pulses(phones, "onset", kind, like) for kind in (vowel, ~vowel))
    yield _during(phones[stressed], like)
    for phone in phones["phone"].value_counts().index[:_MOST_KINDS]:
        yield _during(phones[phones["phone"] == phone], like)
    starts, sounds = (
        rows.astype({"onset": float}).sort_values("onset") for rows in (words, phones)
    )
    sounds = sounds[["recording", "onset", "phone"]].astype({"recording": words["recording"].dtype})
    first = pd.merge_asof(starts, sounds, on="onset", by="recording", direction="nearest")
    yield from _commonest(first, "phone", like)


def _pulses_of(words: pd.DataFrame, features: np.ndarray, like: Signal) -> Iterator[np.ndarray]:
    # Centred, so that they do not also stand for the onsets themselves.
    return (_pulses(words, "onset", column - column.mean(), like) for column in features.T)


def _during(rows: pd.DataFrame, like: Signal) -> np.ndarray:
    ones = np.ones(len(rows))
    return np.cumsum(_pulses(rows, "onset", ones, like) - _pulses(rows, "offset", ones, like))


def _pulses(rows: pd.DataFrame, edge: str, heights: np.ndarray, like: Signal) -> np.ndarray:
    """(samples,) each height at its time, shared between the two nearest samples."""
    spans, n_samples = like.spans(), like.data.shape[1]
    first = rows["recording"].map({run: span.start for run, span in spans.items()}).to_numpy(float)
    last = rows["recording"].map(like.runs).to_numpy(float) - 1
    position = first + np.clip(rows[edge].to_numpy(float) * like.rate, 0, last)
    before, late = position.astype(int), position % 1
    track = np.bincount(before, heights * (1 - late), n_samples + 1)
    return (track + np.bincount(before + 1, heights * late, n_samples + 1))[:n_samples]
