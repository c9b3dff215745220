"""Compress a subject's channels for decoding."""

import numpy as np

from ieeg_speech.analyses.compression.analysis import compress
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.parallel import in_parallel
from ieeg_speech.store.signal import Signal


def units_per_fold(
    features: Signal,
    trials: Trials,
    subject: str,
    model: str,
    settings: DecodingSettings,
    compression: CompressionSettings,
    clip_sd: float | None,
    seed: int,
) -> Signal:
    """Each fold's units, stacked. A fold's compressor never sees that fold's test block."""

    def units_of(fold: int) -> Signal:
        training = trials.training_samples(subject, features, fold, settings)
        return compress(features, training, model, compression, clip_sd, seed).units

    folds = in_parallel(units_of, range(settings.folds), "folds")
    names = [f"fold {k + 1} {name}" for k, units in enumerate(folds) for name in units.names]
    return features.with_data(np.vstack([units.data for units in folds]), names)
