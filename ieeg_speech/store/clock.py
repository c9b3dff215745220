"""The audio's clock against the recording's."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

ASSUMED = (
    "Nothing stated where the speech starts, so it was assumed to start with the recording. If it "
    "does not, every lag and word time is wrong. Set speech.sync."
)


@dataclass(frozen=True)
class Clock:
    """recording time = offset + (1 + drift) x audio time, in seconds."""

    offset: float = 0.0
    drift: float = 0.0

    def to_recording(self, audio_time: Any) -> Any:
        return self.offset + (1 + self.drift) * audio_time

    def to_audio(self, recording_time: Any) -> Any:
        return (recording_time - self.offset) / (1 + self.drift)


def clock_of(sync: pd.DataFrame, of: str = "") -> Clock:
    """The audio's clock in a row of the `sync` table, or with `of` "words_" the words'."""
    offset, drift = sync[[f"{of}offset", f"{of}drift_ppm"]].fillna(0).iloc[0]
    return Clock(float(offset), float(drift) / 1e6)
