"""What a decoder sees: each subject's channels or units, with everything learnt per fold."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.signals.scaling import Scaler
from ieeg_speech.store.signal import Signal, pool


@dataclass(frozen=True)
class Input:
    """One subject's signal.

    Attributes:
        per_fold: The rows are each fold's units in turn, from that fold's own compressor.
    """

    signal: Signal
    clip_sd: float | None = None
    per_fold: bool = False

    def for_fold(
        self, trials: Trials, subject: str, fold: int, settings: DecodingSettings
    ) -> np.ndarray:
        """(channels, samples), z-scored and clipped with the fold's training samples alone."""
        data = self.signal.data
        if self.per_fold:
            data = np.split(data, settings.folds)[fold]
        training = trials.training_samples(subject, self.signal, fold, settings)
        return Scaler.fit(data, training & np.isfinite(data).all(axis=0), self.clip_sd)(data)

    def for_paper(self) -> np.ndarray:
        """(channels, samples) between 0 and 1, scaled with all data as in the thesis."""
        data = Scaler.fit(self.signal.data, self.signal.valid(), self.clip_sd)(self.signal.data)
        low, high = np.nanmin(data, axis=1, keepdims=True), np.nanmax(data, axis=1, keepdims=True)
        return np.asarray((data - low) / np.where(high > low, high - low, 1))


def inputs_by_subject(
    signals: list[Signal], words: pd.DataFrame, clip_sd: float | None, per_fold: bool = False
) -> dict[str, Input]:
    """Pool the signals by subject. The word table says whose each recording is."""
    owner = dict(zip(words["recording"], words["subject"], strict=True))
    own: dict[str, list[Signal]] = {}
    for signal in signals:
        own.setdefault(owner[next(iter(signal.runs))], []).append(signal)
    return {subject: Input(pool(runs), clip_sd, per_fold) for subject, runs in own.items()}
