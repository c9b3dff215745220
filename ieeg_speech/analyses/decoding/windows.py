"""Cut each word's window out of a signal, as means over time bins."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.store.signal import Signal

_LONGEST_WORD = 1.5  # seconds; one drawn-out word would otherwise set every window's size


@dataclass(frozen=True)
class Windows:
    """Attributes:
    starts, stops: (subjects, trials) seconds along each subject's pooled runs.
    """

    starts: np.ndarray
    stops: np.ndarray

    @classmethod
    def around(
        cls,
        trials: Trials,
        signals: dict[str, Signal],
        edges: tuple[float, float],
        whole_word: bool,
    ) -> Self:
        """From onset + edges[0] to onset + edges[1], or with `whole_word` to offset + edges[1]."""
        onsets = np.array([trials.onsets(subject, signals[subject]) for subject in trials.words])
        durations = np.array([rows["offset"] - rows["onset"] for rows in trials.words.values()])
        ends = onsets + whole_word * np.minimum(durations, _LONGEST_WORD)
        return cls(onsets + edges[0], ends + edges[1])

    def where(self, chosen: np.ndarray) -> "Windows":
        return Windows(self.starts[:, chosen], self.stops[:, chosen])

    def usable(self, signals: list[Signal]) -> np.ndarray:
        """(subjects, trials) True where the window lies within one run and holds no bad sample."""
        usable = np.ones(self.starts.shape, dtype=bool)
        for own, signal, starts, stops in zip(
            usable, signals, self.starts, self.stops, strict=True
        ):
            first, last = _samples(starts, signal.rate), _samples(stops, signal.rate)
            borders = [0, *(span.stop for span in signal.spans().values())]
            bad = np.flatnonzero(~signal.valid())
            run = np.searchsorted(borders, first, side="right")
            own &= (run == np.searchsorted(borders, last, side="right")) & (run > 0)
            own &= run < len(borders)
            own &= np.searchsorted(bad, first) == np.searchsorted(bad, last, side="right")
        return usable

    def cut(
        self, data: Iterable[np.ndarray], rates: list[float], bin_seconds: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Windows (trials, all subjects' channels, bins) and their mask (trials, bins).

        Short windows are padded with zeros in front, where the mask is False.
        """
        counts = np.maximum(np.round((self.stops - self.starts) / bin_seconds), 1)
        back = np.arange(int(counts.max()), 0, -1)
        pieces = []
        for subject, (channels, rate) in enumerate(zip(data, rates, strict=True)):
            start, stop = self.starts[subject, :, None], self.stops[subject, :, None]
            first = _samples(np.maximum(stop - back * bin_seconds, start), rate)
            last = np.maximum(_samples(stop - (back - 1) * bin_seconds, rate), first + 1)
            weight = (back <= counts[subject, :, None]) / (last - first)
            # A window that is not `usable` may reach past the signal.
            first, last = (edge.clip(0, channels.shape[1]) for edge in (first, last))
            running = np.zeros(channels.shape[1] + 1)
            for channel in channels:
                running[1:] = channel
                running[np.isnan(running)] = 0
                np.cumsum(running, out=running)
                pieces.append(((running[last] - running[first]) * weight).astype(np.float32))
        return np.stack(pieces, axis=1), back <= counts.max(axis=0)[:, None]


def _samples(seconds: np.ndarray, rate: float) -> np.ndarray:
    return np.floor(seconds * rate + 0.5 + 1e-6).astype(int)
