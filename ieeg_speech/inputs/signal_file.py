"""What every format's reader gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ieeg_speech.inputs.pauses import Pause

COPY_AGAIN = "copy or download the recording again."


class Mark(NamedTuple):
    """An annotation, in seconds. Without `channels` it is about all of them."""

    onset: float
    duration: float
    label: str
    channels: tuple[str, ...] = ()


@dataclass(frozen=True)
class SignalFile:
    """Attributes:
    rates: Each channel's, in Hz.
    seconds: How much is stored, pauses not counted.
    read: (indices of channels with one rate, start, stop) -> (channels, stored samples).
    marks: On the recording's clock, which runs on during a pause.
    marks_were_stored: Whether the format counts its own marks without the pauses.
    invalid: Stretches that the format itself marks as unusable.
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
