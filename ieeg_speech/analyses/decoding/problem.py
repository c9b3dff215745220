"""One decoding problem under one protocol: windows, labels and folds."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ieeg_speech.analyses.decoding.inputs import Input, Scaled, within_limit
from ieeg_speech.analyses.decoding.labels import WordLabels, require_common_labels
from ieeg_speech.analyses.decoding.scoring import main_metric, trial_weights
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import Target, TargetSource
from ieeg_speech.analyses.decoding.trials import Trials, require_training, require_words
from ieeg_speech.analyses.decoding.windows import Windows
from ieeg_speech.models.response import response_model
from ieeg_speech.progress import progress
from ieeg_speech.stats.folds import clear_of, stratified_folds
from ieeg_speech.store.streamed import on_disk, release

# Seconds before a word's onset and after its offset.
_PAPER_EDGES = {"syllables": (-0.05, 0.05), "meaning": (-0.5, 0.0)}
_ALL = slice(None)
_STOPPING_SHARE = 0.15
_BYTES_IN_MEMORY = 300e6


@dataclass(frozen=True)
class Fold:
    """Attributes:
    training, test: Trial numbers.
    windows, mask: Of all trials, scaled for this fold; see `Windows.cut`.
    """

    number: int
    training: np.ndarray
    test: np.ndarray
    windows: np.ndarray
    mask: np.ndarray


class Problem:
    """The trials that have a label, and a clean window in over half of the subjects.

    Attributes:
        present: (subjects, trials) True where the subject has such a window.
        channels: Where each subject's lie in the windows.
    """

    def __init__(
        self,
        trials: Trials,
        inputs: dict[str, Input],
        source: TargetSource,
        protocol: str,
        settings: DecodingSettings,
        seed: int,
    ) -> None:
        self.settings, self.seed, self.strict = settings, seed, protocol == "strict"
        self._all_trials, self._source = trials, source
        if isinstance(source, WordLabels):
            require_common_labels(source, trials.words)
        self.inputs = within_limit({s: inputs[s] for s in trials.words}, settings)
        ends = np.cumsum([0, *(own.n_channels(settings) for own in self.inputs.values())])
        self.channels = dict(zip(self.inputs, map(slice, ends, ends[1:]), strict=True))
        signals = {subject: own.signal for subject, own in self.inputs.items()}
        kind = "syllables" if isinstance(source, str) else "meaning"
        edges = getattr(settings.windows, kind) if self.strict else _PAPER_EDGES[kind]
        windows = Windows.around(trials, signals, edges, whole_word=not self.strict)
        present = trials.present & windows.usable(list(signals.values()))
        usable = present.mean(axis=0) > 0.5
        require_words(int(usable.sum()), settings, "cleanly recorded")
        self.target, known = Target.of(trials.labelled[usable], source)
        require_words(int(known.sum()), settings, "labelled")
        usable[usable] = known
        self.trials, self.windows = trials.where(usable), windows.where(usable)
        self.present = present[:, usable]
        self.metric = main_metric(self.target, protocol)
        self.weights = trial_weights(self.target.values, self.metric)
        self.splits = self._splits()
        self._kept_scaled: dict[tuple[str, int], Scaled] = {}
        self._kept_cuts: dict[tuple[int | None, float], tuple[np.ndarray, np.ndarray]] = {}
        self._kept_means: dict[tuple[int, float], sparse.csr_array] = {}

    def folds(self, bin_seconds: float, without: Collection[str] = ()) -> Iterator[Fold]:
        """Under `strict`, the signal can come `without` its response to some stimulus spaces."""
        for number in progress(self.splits, "folds"):
            yield self.fold(number, bin_seconds, without)

    def fold(self, number: int, bin_seconds: float, without: Collection[str] = ()) -> Fold:
        """One of `folds`."""
        training, test = self.splits[number]
        windows, mask = self._cut(number if self.strict else None, bin_seconds)
        if without:
            response = self.response(number, bin_seconds, without)
            windows = np.subtract(windows, response, out=response)
        return Fold(number, training, test, self._filled(windows, training), mask)

    def response(
        self,
        fold: int,
        bin_seconds: float,
        spaces: Collection[str],
        rows: np.ndarray | slice = _ALL,
    ) -> np.ndarray:
        """(rows, channels, bins): the part of a strict fold's windows that these spaces predict."""
        self.prepare_responses()
        parts = []
        for number, subject in enumerate(self.inputs):
            means, present = self._frame_means(number, bin_seconds), self.present[number, rows]
            if rows is not _ALL:
                means = means[np.arange(means.shape[0]).reshape(len(self.trials), -1)[rows].ravel()]
            frames = self._scaled(subject, fold).response(spaces, means.indices)
            parts.append((means @ frames).reshape(len(present), -1, frames.shape[1]))
            parts[-1][~present] = 0
        return (np.concatenate(parts, axis=2) if parts[1:] else parts[0]).swapaxes(1, 2)

    def prepare_responses(self) -> None:
        """Do the work that all folds' responses to the stimulus share."""
        for subject, own in self.inputs.items():
            trainings = (self._scaled(subject, number).training for number in self.splits)
            response_model(own.stimulus).prepare(trainings)

    def as_strict(self) -> "Problem":
        """The controls always use fixed windows and contiguous folds."""
        if self.strict:
            return self
        arguments = self._all_trials, self.inputs, self._source
        return Problem(*arguments, "strict", self.settings, self.seed)

    def split_for_stopping(self, training: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Set aside a part of a training fold, on which a network's stopping point is chosen."""
        count = max(round(_STOPPING_SHARE * len(training)), 1)
        if not self.strict:
            shuffled = np.random.default_rng(self.seed).permutation(training)
            return shuffled[count:], shuffled[:count]
        stopping = training[-count:]
        return training[self._clear_of(stopping)[training]], stopping

    def centre(self, target: Target, training: np.ndarray) -> np.ndarray | float:
        """`strict` measures vectors from the training mean, so that guessing it earns nothing."""
        return target.values[training].mean(axis=0) if self.strict and not target.classes else 0.0

    def _scaled(self, subject: str, fold: int) -> Scaled:
        if (subject, fold) not in self._kept_scaled:
            scaled = self.inputs[subject].for_fold(self._all_trials, subject, fold, self.settings)
            self._kept_scaled[subject, fold] = scaled
        return self._kept_scaled[subject, fold]

    def _cut(self, fold: int | None, bin_seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """Under `paper` there is no `fold`: all have the same windows."""
        if (fold, bin_seconds) not in self._kept_cuts:
            signals = (
                own.for_paper() if fold is None else self._scaled(subject, fold)
                for subject, own in self.inputs.items()
            )
            rates = [own.signal.rate for own in self.inputs.values()]
            windows, mask = self.windows.cut(signals, rates, bin_seconds)
            if fold is not None and windows.nbytes * len(self.splits) > _BYTES_IN_MEMORY:
                if bin_seconds == self.settings.network_bin_seconds:  # read only twice
                    return windows, mask
                windows = on_disk(windows.swapaxes(1, 2)).swapaxes(1, 2)
            self._kept_cuts[fold, bin_seconds] = windows, mask
        for windows, _ in self._kept_cuts.values():
            release(windows)
        return self._kept_cuts[fold, bin_seconds]

    def _frame_means(self, subject: int, bin_seconds: float) -> sparse.csr_array:
        if (subject, bin_seconds) not in self._kept_means:
            own = list(self.inputs.values())[subject]
            step, n_samples = own.stimulus.step, own.signal.data.shape[1]
            self._kept_means[subject, bin_seconds] = self.windows.frame_means(
                subject, step, own.signal.rate, bin_seconds, -(-n_samples // step)
            )
        return self._kept_means[subject, bin_seconds]

    def _filled(self, windows: np.ndarray, training: np.ndarray) -> np.ndarray:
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
            own = self.trials.in_turn(subject)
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
