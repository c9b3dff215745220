"""What every format's reader gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ieeg_speech.inputs.pauses import Pause, true_time, without_long_pauses

if TYPE_CHECKING:
    import mne

COPY_AGAIN = "copy or download the recording again."


class Mark(NamedTuple):
    """An annotation, in seconds. Without `channels` it is about all of them."""

    onset: float
    duration: float
    label: str
    channels: tuple[str, ...] = ()

    def on_recording_clock(self, zero: float, pauses: list[Pause]) -> "Mark":
        """From the file's own clock, on which the first sample lies at `zero`."""
        start = self.onset - zero
        onset, end = without_long_pauses([start, start + self.duration], pauses).tolist()
        return self._replace(onset=onset, duration=round(end - onset, 9))


@dataclass(frozen=True)
class SignalFile:
    """Attributes:
    rates: Each channel's, in Hz.
    seconds: How much is stored, pauses not counted.
    read: (indices of channels with one rate, start, stop) -> (channels, stored samples).
    marks: On the recording's clock, which runs on during a pause.
    n_marks_outside: How many more the file has, which its reader left out.
    marks_were_stored: Whether the format counts its own marks without the pauses.
    invalid: Stretches that the format itself marks as unusable.
    warnings: In our own words. A header can hold a patient's name anywhere, so none is quoted.
    units: Each channel's, as the header spells it. None where `read` gives volts.
    channels: Rows like those of channels.tsv, for a recording in memory.
    trials: The same for events.tsv. Its cells are text.
    """

    names: list[str]
    rates: list[float]
    seconds: float
    read: Callable[[list[int], int, int], np.ndarray]
    marks: list[Mark] = field(default_factory=list)
    pauses: list[Pause] = field(default_factory=list)
    units: list[str] | None = None
    invalid: list[Mark] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    marks_were_stored: bool = False
    channels: pd.DataFrame | None = None
    trials: pd.DataFrame | None = None
    n_marks_outside: int = 0


def from_mne(
    raw: "mne.io.BaseRaw", pauses: list[Pause], true_zero: float | None = None
) -> SignalFile:
    """`true_zero` is given where annotations count the pauses: the first sample's time by them."""
    rate, notes = float(raw.info["sfreq"]), raw.annotations
    starts, seconds = notes.onset - raw.first_time, raw.n_times / rate
    joins = starts[notes.description == "EDGE boundary"]  # of two recordings that MNE has joined
    pauses = sorted(
        p for p in [*pauses, *(Pause(at, np.nan) for at in joins)] if 0 < p.at < seconds
    )
    stops = starts + np.nan_to_num(notes.duration)
    if true_zero is None:
        starts, stops = true_time(starts, pauses), true_time(stops, pauses)
    marks = list(map(Mark, starts, stops - starts, map(str, notes.description), notes.ch_names))
    if true_zero is not None:
        marks = [mark.on_recording_clock(true_zero, pauses) for mark in marks]

    def read(picks: list[int], start: int, stop: int) -> np.ndarray:
        return np.asarray(raw.get_data(picks, start, stop, verbose="warning"))

    read([0], raw.n_times - 1, raw.n_times)  # A file cut short fails here, not later.
    stored = [*raw.ch_names], [rate] * len(raw.ch_names), seconds, read
    return SignalFile(*stored, marks, pauses, marks_were_stored=true_zero is None)
