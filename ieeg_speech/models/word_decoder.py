"""Fit a word network within one training fold, searching its options there."""

from itertools import product

import numpy as np
import pandas as pd
import torch
from torch import nn
from torch.nn import functional

from ieeg_speech.config.decoding import NetworkSettings
from ieeg_speech.models.training import Batch, Loss, batches_of, device, mean_loss, predict, train
from ieeg_speech.models.word_networks import WORD_NETWORKS

_AT_ONCE = 256


def fit_and_predict(
    model: str,
    training: Batch,
    stopping: Batch,
    test: Batch,
    n_outputs: int,
    settings: NetworkSettings,
    seed: int,
) -> tuple[np.ndarray, pd.DataFrame]:
    """Outputs for the test trials, and the chosen network's training curves.

    Args:
        training, stopping: (windows, mask, labels); labels are class numbers or vectors.
            The stopping trials choose both the epoch and the point of the search.
        test: (windows, mask).
    """
    loss = _loss_for(training[2], n_outputs)
    held_out = batches_of(stopping, _AT_ONCE)
    fits = []
    for values in product(*settings.search.values()):
        options = dict(zip(settings.search, values, strict=True))
        candidate = settings.changed(options)
        torch.manual_seed(seed)
        _, channels, bins = training[0].shape
        network = WORD_NETWORKS[model](channels, bins, n_outputs, candidate)
        batches = batches_of(training, candidate.batch_size, np.random.default_rng(seed))
        curves = train(network, loss, batches, held_out, candidate)
        chosen = ", ".join(f"{name}={value}" for name, value in options.items()) or None
        fits.append((mean_loss(network, loss, held_out), network, curves.assign(chosen=chosen)))
    _, network, curves = min(fits, key=lambda fit: fit[0])
    return predict(network, batches_of(test, _AT_ONCE)), curves


def _loss_for(labels: np.ndarray, n_outputs: int) -> Loss:
    """Cosine distance for vectors; for classes, cross-entropy in which each weighs the same."""
    if labels.ndim == 2:
        return _cosine_distance
    counts = np.bincount(labels, minlength=n_outputs)
    weights = torch.tensor(1 / np.maximum(counts, 1), dtype=torch.float32, device=device())

    def cross_entropy(network: nn.Module, *batch: torch.Tensor) -> torch.Tensor:
        return functional.cross_entropy(network(*batch[:2]), batch[2], weight=weights)

    return cross_entropy


def _cosine_distance(network: nn.Module, *batch: torch.Tensor) -> torch.Tensor:
    return 1 - functional.cosine_similarity(network(*batch[:2]), batch[2]).mean()
