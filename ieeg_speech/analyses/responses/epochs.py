"""Band power in short bins around events."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.signals.scaling import SPIKE_SD, moving_mean, standardise_runs
from ieeg_speech.store.signal import Signal

_BIN = 0.02  # seconds
_DRIFT = 60.0  # seconds of the moving mean that is taken out


class Epochs:
    """Attributes:
    binned: The signal in SD of each run, without its drift.
    offsets: (times,) bins from the event, from the baseline's start to the window's end.
    times: (times,) the same in seconds.
    in_baseline, in_window: (times,) masks.
    common: (times, channels) a mean response that was taken out of `binned`. `cut` restores it.
    """

    def __init__(self, signal: Signal, settings: ResponseSettings) -> None:
        self._step = max(round(_BIN * signal.rate), 1)
        rate, runs = signal.rate / self._step, [*map(self._in_bins, signal.by_run())]
        steady = [[row - moving_mean(row, _DRIFT * rate) for row in run] for run in runs]
        lengths = {name: run.shape[1] for name, run in zip(signal.runs, runs, strict=True)}
        binned = Signal(np.hstack(steady, dtype=np.float32), rate, signal.names, lengths)
        self.binned, self.valid = standardise_runs(binned, SPIKE_SD), binned.valid()
        first, baseline_end, start, last = (
            round(seconds * rate) for seconds in (*settings.baseline, *settings.window)
        )
        self.offsets = np.arange(first, last + 1)
        self.times = self.offsets / rate
        self.in_baseline, self.in_window = self.offsets < baseline_end, self.offsets >= start
        self.common = np.zeros((len(self.offsets), len(signal.names)), np.float32)
        if not self.in_baseline.any():
            raise NotApplicable(f"At {signal.rate:g} Hz, responses.baseline holds no sample.")

    def place(self, events: pd.DataFrame) -> pd.DataFrame:
        """Those events whose whole epoch was recorded, in order, with `at`: their bin."""
        runs, spans = events["recording"], self.binned.spans()
        # A bin's time is that of its middle.
        own = np.round(events["onset"] * self.binned.rate - (1 - 1 / self._step) / 2)
        inside = own.between(-self.offsets[0], runs.map(self.binned.runs) - self.offsets[-1] - 1)
        at = (own + runs.map({run: span.start for run, span in spans.items()}))[inside].astype(int)
        placed = events[inside].assign(at=at)
        whole = self.valid[placed["at"].to_numpy()[:, None] + self.offsets].all(axis=1)
        return placed[whole].sort_values("at", kind="stable")

    def cut(self, at: np.ndarray) -> np.ndarray:
        """(events, times, channels)."""
        return np.asarray(self.binned.data.T[at[:, None] + self.offsets] + self.common)

    def from_baseline(self, epochs: np.ndarray) -> np.ndarray:
        """(..., times, channels) less the baseline's mean."""
        return np.asarray(epochs - epochs[..., self.in_baseline, :].mean(axis=-2, keepdims=True))

    def smoothing(self, seconds: float, within: np.ndarray | None = None) -> np.ndarray:
        """(times, times) that takes moving means, which may be kept `within` a mask."""
        near = np.abs(self.times[:, None] - self.times) <= seconds / 2
        near = near if within is None else near[within] & within
        return np.asarray(near / near.sum(axis=1, keepdims=True), np.float32)

    def _in_bins(self, run: np.ndarray) -> np.ndarray:
        whole = run[:, : run.shape[1] // self._step * self._step]
        return np.asarray(whole.reshape(len(run), -1, self._step).mean(axis=2))
