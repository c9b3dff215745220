"""The brain signal, cut into the frames in which speech is decoded."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.signal import Signal
from ieeg_speech.store.streamed import release

Piece = tuple[int, int]  # first frame, and one past the last


def frame_rate(recordings: Sequence[Recording], settings: ReconstructionSettings) -> float:
    if settings.features != "none":
        return settings.rate
    for recording in recordings:
        require_rate(recording, recordings[0].rate)
    return recordings[0].rate


def require_rate(recording: Recording, rate: float) -> None:
    if not np.isclose(recording.rate, rate, rtol=1e-7):
        raise InputError(
            recording.path,
            f"its rate is {recording.rate:g} Hz, and the decoder's other data has {rate:g} Hz.",
            "use features other than `none`, which put all runs on one rate.",
        )


def count_frames(recording: Recording, rate: float) -> int:
    """Frame k lies at k / rate seconds."""
    return int((recording.n_samples - 1) / recording.rate * rate + 1e-6) + 1


def run_numbers(lengths: Sequence[int]) -> np.ndarray:
    """(frames,) the run that each frame is in, from 0."""
    return np.repeat(np.arange(len(lengths)), lengths)


def segments_of(mask: np.ndarray, runs: np.ndarray) -> list[Piece]:
    """Where (frames,) `mask` stays True within one run."""
    edges = np.flatnonzero(np.diff(np.where(mask, runs, -1), prepend=-1, append=-1)).tolist()
    return [(first, stop) for first, stop in zip(edges[:-1], edges[1:], strict=True) if mask[first]]


class Frames:
    """A signal with `hop` samples to a frame. A frame holds the samples up to its own time.

    Only the pieces asked for are in memory, so the signal may be as long as the disk allows.
    """

    def __init__(self, signal: Signal, hop: int) -> None:
        self.signal, self.hop, self.rate = signal, hop, signal.rate / hop
        self.runs = run_numbers([length // hop for length in signal.runs.values()])
        self._spans = list(signal.spans().values())

    def read(self, piece: Piece, before: int = 0, after: int = 0) -> np.ndarray:
        """(channels, samples) of a piece with frames around it, NaN where those leave its run."""
        run = self._spans[self.runs[piece[0]]]
        start, stop = (
            (frame - 1) * self.hop + 1 for frame in (piece[0] - before, piece[1] + after)
        )
        first, last = max(start, run.start), min(stop, run.stop)
        samples = np.full((len(self.signal.names), stop - start), np.nan, np.float32)
        samples[:, first - start : last - start] = self.signal.data[:, first:last]
        release(self.signal.data)
        return samples

    def pieces(self, mask: np.ndarray, most: int) -> Iterator[Piece]:
        """The frames of `mask` in order, up to `most` consecutive ones at a time."""
        for start, stop in segments_of(mask, self.runs):
            yield from ((first, min(first + most, stop)) for first in range(start, stop, most))

    @cached_property
    def usable(self) -> np.ndarray:
        """(frames,) True where no sample is missing."""
        pieces = self.pieces(np.ones(len(self.runs), dtype=bool), 1000)
        known = (np.isfinite(self.read(piece)).all(axis=0) for piece in pieces)
        return np.concatenate([samples.reshape(-1, self.hop).all(axis=1) for samples in known])
