"""A 2D CNN that names the word in a short spectrogram."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ieeg_speech.config.networks import TrainingSettings
from ieeg_speech.models.training import batches_of, predict, train

_STOPPING_SHARE = 0.15
_POOLED = (9, 10)  # time x frequency


def classify_spectrograms(
    training: np.ndarray,
    labels: np.ndarray,
    test: np.ndarray,
    settings: TrainingSettings,
    seed: int,
) -> np.ndarray:
    """(test examples,) classes for (examples, frames, bands), learnt from classes 0, 1, ...

    The last of the training examples choose the stopping point.
    """
    seen, unseen = _shape_and_level(training), _shape_and_level(test)
    mean, spread = seen.mean(axis=0), seen.std(axis=(0, 2, 3), keepdims=True)[0] + 1e-6
    seen, unseen = (seen - mean) / spread, (unseen - mean) / spread
    torch.manual_seed(seed)
    network = nn.Sequential(
        nn.Conv2d(2, 8, (3, 4), stride=(1, 4), padding=(1, 0)),
        nn.BatchNorm2d(8),
        nn.ReLU(),
        nn.Conv2d(8, 16, 3, stride=2, padding=1),
        nn.BatchNorm2d(16),
        nn.ReLU(),
        nn.AdaptiveAvgPool2d(_POOLED),
        nn.Flatten(),
        nn.Dropout(0.3),
        nn.Linear(16 * _POOLED[0] * _POOLED[1], int(labels.max()) + 1),
    )
    cut, size = len(seen) - max(round(_STOPPING_SHARE * len(seen)), 1), settings.batch_size
    train(
        network,
        lambda network, examples, true: functional.cross_entropy(network(examples), true),
        batches_of((seen[:cut], labels[:cut]), size, np.random.default_rng(seed)),
        batches_of((seen[cut:], labels[cut:]), size),
        settings,
    )
    return np.asarray(predict(network, batches_of((unseen,), size)).argmax(axis=1))


def _shape_and_level(spectrograms: np.ndarray) -> np.ndarray:
    """(examples, 2, frames, bands). Scaled together, loudness would hide the spectrum's shape."""
    level = np.broadcast_to(spectrograms.mean(axis=2, keepdims=True), spectrograms.shape)
    return np.stack([spectrograms - level, level], axis=1)
