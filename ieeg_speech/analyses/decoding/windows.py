"""Cut each word's window out of a signal, as means over time bins."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.signals.frames import span_weights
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

    def where(self, chosen: np.ndarray | slice) -> "Windows":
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
        self, data: Iterable[Iterable[np.ndarray]], rates: list[float], bin_seconds: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Windows (trials, all subjects' channels, bins) and their mask (trials, bins).

        Short windows are padded with zeros in front, where the mask is False. In memory, each
        bin's channels lie side by side, which is how decoders and their controls read them.
        """
        pieces, filled = [], self._filled(bin_seconds)
        for subject, (channels, rate) in enumerate(zip(data, rates, strict=True)):
            first, last = self._bins(subject, rate, bin_seconds)
            samples = first[:, None] + np.arange((last - first).max())
            inside = (samples < last[:, None]) & filled[subject].reshape(-1, 1)
            means = None
            for channel in channels:
                if means is None:
                    means = _sums(samples, inside / (last - first)[:, None], len(channel))
                pieces.append(means @ channel)
        windows = np.array(pieces, np.float32).T.copy().reshape(*filled.shape[1:], -1)
        return windows.swapaxes(1, 2), np.asarray(filled.any(axis=0))

    def frame_means(
        self, subject: int, step: int, rate: float, bin_seconds: float, n_frames: int
    ) -> sparse.csr_array:
        """(trials x bins, frames): one subject's windows of `from_frames`, as a matrix."""
        numbers, weights = span_weights(*self._bins(subject, rate, bin_seconds), step)
        return _sums(numbers, weights * self._filled(bin_seconds)[subject].reshape(-1, 1), n_frames)

    def n_bins(self, bin_seconds: float) -> int:
        return int(self._filled(bin_seconds).shape[2])

    def _filled(self, bin_seconds: float) -> np.ndarray:
        """(subjects, trials, bins) False on the padding."""
        counts = np.maximum(np.round((self.stops - self.starts) / bin_seconds), 1)
        return np.asarray(np.arange(int(counts.max()), 0, -1) <= counts[:, :, None])

    def _bins(self, subject: int, rate: float, bin_seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """(trials x bins,) each bin's first sample, and the one after its last."""
        back = np.arange(self.n_bins(bin_seconds), 0, -1)
        start, stop = self.starts[subject, :, None], self.stops[subject, :, None]
        first = _samples(np.maximum(stop - back * bin_seconds, start), rate)
        last = np.maximum(_samples(stop - (back - 1) * bin_seconds, rate), first + 1)
        return first.ravel(), last.ravel()


def _sums(places: np.ndarray, weights: np.ndarray, length: int) -> sparse.csr_array:
    """(sums, length) from (sums, terms) of each. What has no weight is not read, and may be NaN."""
    used = (weights != 0) & (places >= 0) & (places < length)
    ends = np.r_[0, np.cumsum(used.sum(axis=1))].astype(np.int32)
    entries = weights[used].astype(np.float32), places[used].astype(np.int32), ends
    return sparse.csr_array(entries, shape=(len(places), length))


def _samples(seconds: np.ndarray, rate: float) -> np.ndarray:
    return np.floor(seconds * rate + 0.5 + 1e-6).astype(int)
