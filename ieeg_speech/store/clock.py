"""The audio's clock against the recording's."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Clock:
    """recording time = offset + (1 + drift) x audio time, in seconds."""

    offset: float = 0.0
    drift: float = 0.0

    def to_recording(self, audio_time: Any) -> Any:
        return self.offset + (1 + self.drift) * audio_time

    def to_audio(self, recording_time: Any) -> Any:
        return (recording_time - self.offset) / (1 + self.drift)


def clock_of(sync: pd.DataFrame) -> Clock:
    """The clock in a row of the `sync` table."""
    return Clock(float(sync["offset"].iloc[0]), float(sync["drift_ppm"].fillna(0).iloc[0]) / 1e6)
