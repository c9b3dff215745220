"""Compress a subject's channels for decoding."""

import numpy as np

from ieeg_speech.analyses.compression.analysis import compress
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.progress import progress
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
    """Each fold's units, stacked. A fold's compressor never sees that fold's test stretch."""
    stacked, names = [], []
    for fold in progress(range(settings.folds), "folds"):
        training = trials.training_samples(subject, features, fold, settings)
        units = compress(features, training, model, compression, clip_sd, seed).units
        stacked.append(units.data)
        names += [f"fold {fold + 1} {name}" for name in units.names]
    return features.with_data(np.vstack(stacked), names)
