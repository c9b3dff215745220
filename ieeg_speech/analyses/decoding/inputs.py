"""What a decoder sees: each subject's channels or units, with everything learnt per fold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.models.pca import PCA
from ieeg_speech.signals.scaling import Scaler
from ieeg_speech.stimulus.spaces import Stimulus
from ieeg_speech.store.signal import Signal


@dataclass(frozen=True)
class Scaled:
    """Yields the channels of `data`, z-scored and clipped by a fold's `training` samples alone.

    It makes them on demand and keeps none. With (channels, components) `axes` it yields those.
    """

    data: np.ndarray
    scaler: Scaler
    axes: np.ndarray | None
    training: np.ndarray

    def __iter__(self) -> Iterator[np.ndarray]:
        if self.axes is None:
            return self.scaler.each(self.data)
        return iter(self.axes.T @ self.scaler(self.data))


@dataclass(frozen=True)
class Input:
    """One subject's signal, and what was said or heard during it.

    Attributes:
        per_fold: The rows are each fold's units in turn, from that fold's own compressor.
        components: Gives this many principal components in place of the channels.
    """

    signal: Signal
    stimulus: Stimulus
    clip_sd: float | None = None
    per_fold: bool = False
    components: int | None = None

    @property
    def frames(self) -> int:
        """The signal's length in frames of the stimulus."""
        return -(-self.signal.data.shape[1] // self.stimulus.step)

    def n_channels(self, settings: DecodingSettings) -> int:
        """As many as the decoder sees."""
        return self.components or len(self.signal.names) // (settings.folds if self.per_fold else 1)

    def for_fold(
        self, trials: Trials, subject: str, fold: int, settings: DecodingSettings
    ) -> Scaled:
        data = self.signal.data
        if self.per_fold:
            data = np.split(data, settings.folds)[fold]
        training = trials.training_samples(subject, self.signal, fold, settings)
        training &= self.signal.with_data(data).valid()
        return self._scaled(data, training)

    def for_paper(self) -> np.ndarray:
        """(channels, samples) between 0 and 1, scaled with all data as in the thesis."""
        data = np.array(list(self._scaled(self.signal.data, self.signal.valid())))
        low, high = np.nanmin(data, axis=1, keepdims=True), np.nanmax(data, axis=1, keepdims=True)
        return np.asarray((data - low) / np.where(high > low, high - low, 1))

    def _scaled(self, data: np.ndarray, known: np.ndarray) -> Scaled:
        scaler, axes = Scaler.fit(data, known, self.clip_sd), None
        if self.components and known.any():
            axes = PCA.fit(scaler(data[:, known]).T, self.components).axes
        elif self.components:  # All of this subject's words lie in the test fold.
            axes = np.eye(len(data), self.components, dtype=np.float32)
        return Scaled(data, scaler, axes, known)


def within_limit(inputs: dict[str, Input], settings: DecodingSettings) -> dict[str, Input]:
    """Subjects who together exceed `combined_channels` share that number equally."""
    counts = {subject: own.n_channels(settings) for subject, own in inputs.items()}
    if len(inputs) == 1 or sum(counts.values()) <= settings.combined_channels:
        return inputs
    share = max(settings.combined_channels // len(inputs), 1)
    return {
        subject: replace(own, components=share) if counts[subject] > share else own
        for subject, own in inputs.items()
    }
