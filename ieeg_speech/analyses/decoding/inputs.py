"""What a decoder sees: each subject's channels or units, with everything learnt per fold."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.models.response import response_model
from ieeg_speech.signals.scaling import Scaler, aligned
from ieeg_speech.stimulus.spaces import Stimulus, describe
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import Signal, load_signal, pool


@dataclass(frozen=True)
class Input:
    """One subject's signal, and what was said or heard during it.

    Attributes:
        per_fold: The rows are each fold's units in turn, from that fold's own compressor.
    """

    signal: Signal
    stimulus: Stimulus
    clip_sd: float | None = None
    per_fold: bool = False

    def for_fold(
        self,
        trials: Trials,
        subject: str,
        fold: int,
        settings: DecodingSettings,
        without: Collection[str] = (),
    ) -> np.ndarray:
        """(channels, samples), z-scored and clipped with the fold's training samples alone.

        The response to the spaces named in `without` is fitted there too, and subtracted.
        """
        data = self.signal.data
        if self.per_fold:
            data = np.split(data, settings.folds)[fold]
        training = trials.training_samples(subject, self.signal, fold, settings)
        training &= np.isfinite(data).all(axis=0)
        scaled = Scaler.fit(data, training, self.clip_sd)(data)
        if without:
            scaled -= response_model(self.stimulus).predict(scaled, training, without)
        return scaled

    def for_paper(self) -> np.ndarray:
        """(channels, samples) between 0 and 1, scaled with all data as in the thesis."""
        data = Scaler.fit(self.signal.data, self.signal.valid(), self.clip_sd)(self.signal.data)
        low, high = np.nanmin(data, axis=1, keepdims=True), np.nanmax(data, axis=1, keepdims=True)
        return np.asarray((data - low) / np.where(high > low, high - low, 1))


def load_inputs(
    files: Mapping[str, Sequence[str]], clip_sd: float | None, per_fold: bool = False
) -> tuple[pd.DataFrame, dict[str, Input]]:
    """The word table, and each subject's pooled signal with its stimulus.

    Args:
        files: `words` and `signals`, and the `envelopes` and `spectrograms` that there are.
    """
    speech = load_results(files["words"])
    signals, envelopes, spectrograms = (
        [load_signal(path) for path in files[kind]]
        for kind in ("signals", "envelopes", "spectrograms")
    )
    inputs = {}
    for subject, words in speech["words"].groupby("subject", sort=False):
        runs = set(words["recording"])
        signal = pool([signal for signal in signals if runs & set(signal.runs)])
        phones = speech["phones"][speech["phones"]["recording"].isin(runs)]
        envelope, spectrogram = (_sound(sounds, signal) for sounds in (envelopes, spectrograms))
        stimulus = describe(words, signal, phones, envelope, spectrogram)
        inputs[str(subject)] = Input(signal, stimulus, clip_sd, per_fold)
    return speech["words"], inputs


def _sound(per_run: list[Signal], like: Signal) -> Signal | None:
    """None unless every run has a sound: a control that holds in only some runs is none."""
    own = [s for s in per_run if set(s.runs) <= set(like.runs)]
    return aligned(own, like) if len(own) == len(like.runs) else None
