"""A 2D CNN that names the word in a short spectrogram."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ieeg_speech.config.training import TrainingSettings
from ieeg_speech.models.training import batches_of, predict, train

_STOPPING_SHARE = 0.15
_POOLED = (12, 4)  # time x frequency; a word is told by what comes when, so time stays finer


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
    mean, spread = training.mean(axis=(0, 1)), training.std(axis=(0, 1)) + 1e-6
    seen, unseen = (((part - mean) / spread)[:, None] for part in (training, test))
    torch.manual_seed(seed)
    network = nn.Sequential(
        nn.Conv2d(1, 8, (3, 5), stride=(1, 4), padding=(1, 2)),
        nn.ReLU(),
        nn.Conv2d(8, 16, 3, stride=2, padding=1),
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
