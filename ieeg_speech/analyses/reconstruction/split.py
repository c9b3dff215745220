"""Contiguous splits with a gap. Test set, stopping point and folds are all cut this one way."""

from dataclasses import dataclass

import numpy as np

from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats.folds import beyond_gap


@dataclass(frozen=True)
class Timeline:
    """Attributes:
    seconds: (frames,) Frames with the same value fall on the same side of every cut.
    gap: Seconds on either side of a held-out segment that are not trained on.
    """

    seconds: np.ndarray
    gap: float

    def hold_out(
        self, frames: np.ndarray, start: float, stop: float = 1.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Cut a (frames,) mask into the rest, and its share from `start` to `stop` (0 to 1)."""
        if not frames.any():
            raise NotApplicable("No usable segment has both brain signal and speech.")
        first, last = np.quantile(self.seconds[frames], [start, stop])
        held = frames & (first <= self.seconds) & (self.seconds <= last)
        rest = frames & beyond_gap(self.seconds, self.seconds, first, last, self.gap)
        if not rest.any():
            raise NotApplicable("The data is too short to hold out a part of it, with a gap.")
        return rest, held
