"""Trials: the words that are decoded, where each subject spoke them, and their folds."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.shared_words import has_repeats, shared_words
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats.folds import beyond_gap, blocks_of, contiguous_folds, folds_by_stimulus
from ieeg_speech.store.signal import Signal

_LEAST_SHARE = 0.1  # of the words; unrelated texts match in about 1%


@dataclass(frozen=True)
class Trials:
    """Attributes:
    words: For each subject, their rows of the word table, as `shared_words` lines them up.
    fold: (trials,) the test fold, cut at the same word for all subjects.
    """

    words: dict[str, pd.DataFrame]
    fold: np.ndarray

    @classmethod
    def from_words(
        cls, table: pd.DataFrame, settings: DecodingSettings, by_stimulus: bool = True
    ) -> Self:
        """The kept words of one subject, or those that most subjects spoke in the same place.

        Folds are contiguous, but `by_stimulus` keeps the presentations of a stimulus together.
        """
        # Without `by_stimulus` the control is for the order of the trials, which must then be one.
        words = shared_words(table, in_any_order=by_stimulus)
        count = len(next(iter(words.values())))
        require_words(count, settings, "shared" if len(words) > 1 else "kept")
        return cls.in_folds(words, settings.folds, by_stimulus)

    @classmethod
    def in_folds(cls, words: dict[str, pd.DataFrame], n_folds: int, by_stimulus: bool) -> Self:
        for rows in words.values():
            if by_stimulus and has_repeats(rows):
                stimuli, places = rows["same_as"].factorize()[0], rows["place"].to_numpy()
                return cls(words, folds_by_stimulus(stimuli, places, n_folds))
        return cls(words, contiguous_folds(len(rows), n_folds))

    def __len__(self) -> int:
        return len(self.fold)

    @property
    def present(self) -> np.ndarray:
        """(subjects, trials) True where the subject has the word."""
        return np.array([rows["sequence"] >= 0 for rows in self.words.values()])

    @property
    def outsiders(self) -> list[str]:
        """The subjects who have next to none of these words, as after another text."""
        shares = zip(self.words, self.present.mean(axis=1), strict=True)
        return [subject for subject, share in shares if share < _LEAST_SHARE]

    @property
    def first(self) -> pd.DataFrame:
        """The rows of the first subject who lacks the fewest words, for their order in time."""
        return list(self.words.values())[self.present.sum(axis=1).argmax()]

    @property
    def labelled(self) -> pd.DataFrame:
        """The rows that give the labels: each word's from the first subject who has it."""
        rows = self.present.argmax(axis=0) * len(self) + np.arange(len(self))
        return pd.concat(self.words.values()).iloc[rows]

    def in_sequence(self, subject: str) -> np.ndarray:
        """The numbers of the trials that the subject has, in the order in which they had them."""
        places = self.words[subject]["sequence"].to_numpy()
        return np.argsort(places)[(places < 0).sum() :]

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
        """(samples,) True outside the fold's test blocks and their gaps, for any window."""
        edges = [*settings.windows.syllables, *settings.windows.meaning]
        own, gap = self.in_sequence(subject), settings.gap_seconds
        onsets = self.onsets(subject, signal)[own]
        times = np.arange(signal.data.shape[1]) / signal.rate
        training = np.ones(len(times), dtype=bool)
        for block in blocks_of(np.flatnonzero(self.fold[own] == fold)):
            first, last = onsets[block].min() + min(edges), onsets[block].max() + max(edges)
            training &= beyond_gap(times, times, first, last, gap)
        return training


def require_words(count: int, settings: DecodingSettings, kind: str) -> None:
    if count < settings.min_words:
        raise NotApplicable(
            f"Too few words to decode: {count} {kind} words, and decoding.min_words asks for "
            f"{settings.min_words}."
        )


def require_training(count: int, settings: DecodingSettings) -> None:
    if count < settings.min_words // 3:
        raise NotApplicable(
            f"Too few words: a fold has only {count} to train on. If the study repeats a few "
            "stimuli, set decoding.targets: [word]."
        )
