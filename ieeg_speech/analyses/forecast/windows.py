"""Windows of past and future, drawn from a memory-mapped signal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ieeg_speech.analyses.forecast.settings import ForecastSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.signal import Signal


@dataclass(frozen=True)
class Windows:
    """All windows that fit inside the segments. Windows are counted, never listed.

    Attributes:
        data: (steps, channels).
        segments: (segments, 2): the first step of each, and the one after its last.
        lookback, delay, horizon: Steps that are seen, skipped and predicted, in that order.
        stride: Steps from one window to the next.
        inputs, targets: The channels of the past and of the future. One number as `targets`
            drops the future's channel axis.
    """

    data: np.ndarray
    segments: np.ndarray
    lookback: int
    delay: int
    horizon: int
    stride: int
    inputs: slice
    targets: slice | int

    @property
    def span(self) -> int:
        return self.lookback + self.delay + self.horizon

    @cached_property
    def _before(self) -> np.ndarray:
        """(segments + 1,) how many windows come before each segment, and how many in all."""
        room = self.segments[:, 1] - self.segments[:, 0] - self.span
        return np.cumsum([0, *np.maximum(room // self.stride + 1, 0)])

    def __len__(self) -> int:
        return int(self._before[-1])

    def starts(self, numbers: np.ndarray) -> np.ndarray:
        """The first step of each of the numbered windows."""
        segment = np.searchsorted(self._before, numbers, side="right") - 1
        return np.asarray(
            self.segments[segment, 0] + (numbers - self._before[segment]) * self.stride
        )

    def take(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The past (windows, lookback, inputs) and the future (windows, horizon[, targets])."""
        starts = self.starts(numbers)
        return (
            _gather(self.data[:, self.inputs], starts, self.lookback),
            _gather(self.data[:, self.targets], starts + self.lookback + self.delay, self.horizon),
        )

    def numbers(self, size: int, rng: np.random.Generator | None = None) -> Iterator[np.ndarray]:
        """Each window's number once, `size` at a time: in order, or scattered if `rng` is given."""
        count, jump, first = len(self), 1, 0
        if rng:
            # Jumps that share no factor with the count visit every window once, and need no list.
            jump, first = int(count * rng.uniform(0.55, 0.65)), int(rng.integers(count))
            while math.gcd(jump, count) != 1:
                jump += 1
        for done in range(0, count, size):
            yield (first + jump * np.arange(done, min(done + size, count))) % count

    def batches(
        self, size: int = 1024, rng: np.random.Generator | None = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return map(self.take, self.numbers(size, rng))


def _gather(data: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    return np.moveaxis(sliding_window_view(data, length, axis=0), -1, 1)[starts]


@dataclass(frozen=True)
class Dataset:
    """A subject's signal and segments, as `prepare` made them, and the shape of the windows."""

    signal: Signal
    segments: pd.DataFrame
    settings: ForecastSettings

    def windows(self, split: str, channel: str | None = None, mode: str = "many_to_one") -> Windows:
        """Windows that predict `channel`, or all channels."""
        targets: slice | int = slice(None)
        inputs = slice(None)
        if channel is not None:
            targets = row = self.signal.names.index(channel)
            inputs = slice(row, row + 1) if mode == "one_to_one" else inputs
        windows = Windows(
            np.asarray(self.signal.data).T,
            self.segments.loc[self.segments["split"] == split, ["first", "last"]].to_numpy(),
            **self.settings.only("lookback", "delay", "horizon", "stride"),
            inputs=inputs,
            targets=targets,
        )
        if not len(windows):
            raise NotApplicable(
                f"The {split} set has no clean segment of {windows.span / self.signal.rate:.3g} s, "
                "which lookback, delay and horizon take together."
            )
        return windows

    def own_input(self, channel: str, mode: str) -> int:
        """Where the predicted channel lies among the inputs."""
        return 0 if mode == "one_to_one" else self.signal.names.index(channel)
