"""One decoding problem under one protocol: windows, labels and folds."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.features import Features
from ieeg_speech.analyses.decoding.inputs import Input, within_limit
from ieeg_speech.analyses.decoding.labels import WordLabels, require_common_labels
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import TargetSource, target_of
from ieeg_speech.analyses.decoding.trials import Trials, require_training, require_words
from ieeg_speech.analyses.decoding.windows import Windows
from ieeg_speech.inference.fold import Fold
from ieeg_speech.progress import progress
from ieeg_speech.stats.folds import clear_of, stratified_folds

# Seconds before a word's onset and after its offset.
_PAPER_EDGES = {"syllables": (-0.05, 0.05), "meaning": (-0.5, 0.0)}
_STOPPING_SHARE = 0.15


@dataclass(eq=False)
class Problem:
    """The trials that have a label, and a clean window in over half of the subjects.

    Attributes:
        all_trials, all_windows: With those that are left out of `trials` and `windows`.
        present: (subjects, trials) True where the subject has such a window.
        channels: Where each subject's lie in the windows.
        splits: By fold, the training and the test trials.
    """

    all_trials: Trials
    inputs: dict[str, Input]
    source: TargetSource
    protocol: str
    settings: DecodingSettings
    seed: int

    @classmethod
    def from_words(
        cls,
        words: pd.DataFrame,
        inputs: dict[str, Input],
        source: TargetSource,
        settings: DecodingSettings,
        seed: int,
        protocol: str = "strict",
    ) -> Self:
        trials = Trials.from_words(words, settings, by_stimulus=source != "word")
        return cls(trials, inputs, source, protocol, settings, seed)

    def __post_init__(self) -> None:
        trials, source, settings = self.all_trials, self.source, self.settings
        self.strict = self.protocol == "strict"
        if isinstance(source, WordLabels):
            require_common_labels(source, trials.words)
        self.inputs = within_limit({s: self.inputs[s] for s in trials.words}, settings)
        ends = np.cumsum([0, *(own.n_channels(settings) for own in self.inputs.values())]).tolist()
        self.channels = dict(zip(self.inputs, map(slice, ends, ends[1:]), strict=True))
        signals = {subject: own.signal for subject, own in self.inputs.items()}
        kind = "syllables" if isinstance(source, str) else "meaning"
        edges = getattr(settings.windows, kind) if self.strict else _PAPER_EDGES[kind]
        windows = Windows.around(trials, signals, edges, whole_word=not self.strict)
        self.all_windows = windows
        present = trials.present & windows.usable(list(signals.values()))
        usable = present.mean(axis=0) > 0.5
        require_words(int(usable.sum()), settings, "cleanly recorded")
        target, known = target_of(trials.labelled[usable], source)
        require_words(int(known.sum()), settings, "labelled")
        usable[usable] = known
        self.target, self._code = replace(target, balanced=self.strict), target.code()
        self.trials, self.windows = trials.where(usable), windows.where(usable)
        self.present = present[:, usable]
        self.splits = self._splits()
        self.features = Features(
            self.inputs, trials, self.windows, self.present, [*self.splits], settings
        )

    @property
    def not_controlled(self) -> str | None:
        """The stimulus spaces that the control has to do without. That of `word` uses none."""
        missing = dict.fromkeys(s for own in self.inputs.values() for s in own.stimulus.missing)
        return ", ".join(missing) if missing and self.target.kind != "word" else None

    def folds(self, bin_seconds: float, without: Collection[str] | None = None) -> Iterator[Fold]:
        """Under `strict`, the signal can come `without` its response to some stimulus spaces."""
        for number in progress(self.splits, "folds"):
            yield self.fold(number, bin_seconds, without)

    def fold(self, number: int, bin_seconds: float, without: Collection[str] | None = None) -> Fold:
        """One of `folds`."""
        training, test = self.splits[number]
        cut, mask = self.features.windows(number if self.strict else None, bin_seconds)
        windows = self._imputed(cut, training)
        whole = None if without is None else windows
        if without:
            response = self.features.response(number, bin_seconds, without)
            windows = self._imputed(np.subtract(cut, response, out=response), training)
        stopping = self.early_stopping(training)
        return Fold(number, training, test, windows, mask, self._code, stopping, whole)

    def as_strict(self) -> "Problem":
        """The controls always use fixed windows and contiguous folds."""
        return self if self.strict else replace(self, protocol="strict")

    def early_stopping(self, training: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Set aside a part of a training fold, on which a network's stopping point is chosen."""
        count = max(round(_STOPPING_SHARE * len(training)), 1)
        if not self.strict:
            shuffled = np.random.default_rng(self.seed).permutation(training)
            return shuffled[count:], shuffled[:count]
        stopping = training[-count:]
        return training[self._clear_of(stopping)[training]], stopping

    def _imputed(self, windows: np.ndarray, training: np.ndarray) -> np.ndarray:
        """Where a subject lacks a word, a random one of their training windows stands in.

        A constant would show which words are lacking, and the hard ones are so more often.
        """
        if self.present.all():
            return windows
        rng, windows = np.random.default_rng(self.seed), np.array(windows)
        for present, channels in zip(self.present, self.channels.values(), strict=True):
            own, donors = windows[:, channels], training[present[training]]
            own[~present] = own[rng.choice(donors, (~present).sum())] if len(donors) else 0
        return windows

    def _clear_of(self, held_out: np.ndarray) -> np.ndarray:
        """(trials,) True where a window keeps its distance from those, in every subject."""
        clear = ~np.isin(np.arange(len(self.trials)), held_out)
        for row, subject in enumerate(self.trials.words):
            own = self.trials.in_sequence(subject)
            edges = self.windows.starts[[row]][:, own], self.windows.stops[[row]][:, own]
            its_held_out = np.flatnonzero(np.isin(own, held_out))
            clear[own] &= clear_of(*edges, its_held_out, self.settings.gap_seconds)
        return clear

    def _splits(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        fold_of = self.trials.fold
        if not self.strict:
            strata = self.target.values if self.target.classes else np.zeros(len(fold_of))
            fold_of = stratified_folds(
                strata, self.settings.folds, np.random.default_rng(self.seed)
            )
        splits = {}
        for number in np.unique(fold_of).tolist():
            test = np.flatnonzero(fold_of == number)
            training = np.flatnonzero(self._clear_of(test) if self.strict else fold_of != number)
            require_training(len(training), self.settings)
            splits[number] = training, test
        return splits
