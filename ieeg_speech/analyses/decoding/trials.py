"""Trials: the words that are decoded, where each subject spoke them, and their folds."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.matching import match_all
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.store.signal import Signal


@dataclass(frozen=True)
class Trials:
    """Attributes:
    words: For each subject, their rows of the word table. Row k is the same word for all.
    fold: (trials,) the contiguous test fold, cut at the same word for all subjects.
    """

    words: dict[str, pd.DataFrame]
    fold: np.ndarray

    @classmethod
    def from_words(cls, table: pd.DataFrame, settings: DecodingSettings) -> Self:
        """The kept words of one subject, or those that several spoke in the same place."""
        readings = {str(subject): rows for subject, rows in table.groupby("subject", sort=False)}
        # Stop words help to find the place in the text, so they are dropped only afterwards.
        positions = match_all([list(rows["word"]) for rows in readings.values()])
        matched = [rows.iloc[at] for rows, at in zip(readings.values(), positions.T, strict=True)]
        kept = np.all([rows["kept"] for rows in matched], axis=0)
        require_words(int(kept.sum()), settings, "shared" if len(readings) > 1 else "kept")
        words = [rows[kept].reset_index(drop=True) for rows in matched]
        folds = contiguous_folds(int(kept.sum()), settings.folds)
        return cls(dict(zip(readings, words, strict=True)), folds)

    def __len__(self) -> int:
        return len(self.fold)

    @property
    def first(self) -> pd.DataFrame:
        """The first subject's rows, which give the labels."""
        return next(iter(self.words.values()))

    def where(self, chosen: np.ndarray) -> "Trials":
        words = {subject: rows[chosen] for subject, rows in self.words.items()}
        return Trials(words, self.fold[chosen])

    def onsets(self, subject: str, signal: Signal) -> np.ndarray:
        """(trials,) seconds along the subject's pooled runs."""
        rows = self.words[subject]
        starts = {run: span.start / signal.rate for run, span in signal.spans().items()}
        return (rows["recording"].map(starts) + rows["onset"]).to_numpy(dtype=float)

    def training_samples(
        self, subject: str, signal: Signal, fold: int, settings: DecodingSettings
    ) -> np.ndarray:
        """(samples,) True outside the fold's test stretch and its gap, for any target's window."""
        edges = [*settings.windows.syllables, *settings.windows.meaning]
        onsets = self.onsets(subject, signal)[self.fold == fold]
        times = np.arange(signal.data.shape[1]) / signal.rate
        first, last = onsets.min() + min(edges), onsets.max() + max(edges)
        return (times < first - settings.gap_seconds) | (times > last + settings.gap_seconds)


def require_words(count: int, settings: DecodingSettings, kind: str) -> None:
    if count < settings.min_words:
        raise NotApplicable(
            f"Too few words to decode: {count} {kind} words, and decoding.min_words asks for "
            f"{settings.min_words}."
        )
