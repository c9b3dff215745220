"""Cut long audio into passages that a recogniser or an aligner can take in one piece."""

from dataclasses import dataclass

import numpy as np

RATE = 16_000  # Hz, which Whisper and the aligner's acoustic model both need
_MARGIN = 0.3  # seconds that are kept of a pause, on each side of the speech
_LONGEST = 28.0  # seconds; Whisper hears 30 at a time


@dataclass(frozen=True)
class Passage:
    """Consecutive stretches of speech, played with the long pauses between them shortened.

    Attributes:
        speech: (stretches, 2) seconds at which each starts and ends in the audio.
        cuts: (stretches, 2) the same with a margin on each side: what is played.
    """

    speech: np.ndarray
    cuts: np.ndarray

    @property
    def duration(self) -> float:
        return float(np.diff(self.cuts).sum())

    def samples(self, audio: np.ndarray) -> np.ndarray:
        """(samples,) from (samples,) at RATE, which may hold NaN."""
        edges = np.round(self.cuts * RATE).astype(int)
        return np.nan_to_num(np.concatenate([audio[start:stop] for start, stop in edges]))

    def on_audio_clock(self, edges: np.ndarray) -> np.ndarray:
        """(edges,) seconds in the audio, from those of one word's phones in the passage.

        A word that crosses a shortened pause stays on the side that holds its middle.
        """
        ends = np.cumsum(np.diff(self.cuts)[:, 0])
        holder = min(np.searchsorted(ends, edges[[0, -1]].mean()), len(ends) - 1)
        unbroken = np.cumsum(np.r_[0, self.cuts[1:, 0] > self.cuts[:-1, 1]])
        its = self.cuts[unbroken == unbroken[holder]]
        return np.asarray(
            np.clip(edges + self.cuts[holder, 1] - ends[holder], its.min(), its.max())
        )

    def halves(self) -> list["Passage"]:
        """Two passages, parted at the longest pause near the middle."""
        at = _best_cut(self.speech, len(self.speech) // 4, 3 * len(self.speech) // 4)
        return [Passage(self.speech[part], self.cuts[part]) for part in (np.s_[:at], np.s_[at:])]


def passages(speech: np.ndarray, duration: float) -> list[Passage]:
    """From (stretches, 2) seconds of speech, in order, in audio of `duration` seconds."""
    between = (speech[:-1, 1] + speech[1:, 0]) / 2
    earliest, latest = np.r_[0, between], np.r_[between, duration]
    cuts = np.c_[
        np.maximum(speech[:, 0] - _MARGIN, earliest[: len(speech)]),
        np.minimum(speech[:, 1] + _MARGIN, latest[: len(speech)]),
    ]
    found = []
    while len(speech):
        played = np.cumsum(np.diff(cuts)[:, 0])
        least, most = np.searchsorted(played, [0.7 * _LONGEST, _LONGEST])
        at = most if most == len(speech) else _best_cut(speech, least, most)
        found.append(Passage(speech[:at], cuts[:at]))
        speech, cuts = speech[at:], cuts[at:]
    return found


def _best_cut(speech: np.ndarray, least: int, most: int) -> int:
    """How many stretches come before the longest pause, from `least` to `most` and at least one."""
    least = max(least, 1)
    pauses = (speech[1:, 0] - speech[:-1, 1])[least - 1 : max(most, least)]
    return least + int(pauses.argmax()) if len(pauses) else least
