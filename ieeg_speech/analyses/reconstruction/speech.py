"""What is to be decoded, frame by frame, and which frames train and which test."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ieeg_speech.analyses.reconstruction.split import Timeline
from ieeg_speech.store.arrays import load_arrays, save_arrays
from ieeg_speech.store.files import PathLike


@dataclass(frozen=True)
class Speech:
    """A subject's runs, end to end.

    Attributes:
        values: (frames, outputs), NaN where there is no sound.
        targets: (outputs,) `mel`, `lpc` or `envelope`.
        rate: Frames per second.
        runs: (frames,) run numbers.
        training, test, speaking: (frames,) masks.
        onsets, words: (examples,) the frame at which each word or silence starts, and its name.
    """

    values: np.ndarray
    targets: np.ndarray
    rate: float
    runs: np.ndarray
    timeline: Timeline
    training: np.ndarray
    test: np.ndarray
    speaking: np.ndarray
    onsets: np.ndarray
    words: np.ndarray

    def save(self, path: PathLike) -> None:
        arrays = {
            name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        description = {"rate": self.rate, "gap": self.timeline.gap}
        save_arrays(path, arrays | {"seconds": self.timeline.seconds}, description)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        arrays, description = load_arrays(path)
        timeline = Timeline(arrays.pop("seconds"), description["gap"])
        return cls(**arrays, rate=description["rate"], timeline=timeline)


def output_weights(targets: np.ndarray) -> np.ndarray:
    """(outputs,) that sum to 1, such that the envelope counts as much as all 80 mel bands."""
    _, target, sizes = np.unique(targets, return_inverse=True, return_counts=True)
    return np.asarray(1 / (sizes[target] * len(sizes)), np.float32)
