"""Fit a word network within one training fold, searching its options there."""

from itertools import product

import numpy as np
import pandas as pd
import torch
from torch import nn
from torch.nn import functional

from ieeg_speech.config.networks import NetworkSettings
from ieeg_speech.device import device
from ieeg_speech.models.training import Batch, batches_of, mean_loss, predict, train
from ieeg_speech.models.word_networks import WORD_NETWORKS

_AT_ONCE = 256


def fit_and_predict(
    model: str,
    training: Batch,
    stopping: Batch,
    tests: list[Batch],
    n_outputs: int,
    settings: NetworkSettings,
    seed: int,
    squared_error: bool = False,
) -> tuple[list[np.ndarray], pd.DataFrame]:
    """Outputs for each of `tests`, and the chosen network's training curves.

    Args:
        training, stopping: (windows, mask, labels); labels are class numbers or vectors.
            The stopping trials choose both the epoch and the point of the search.
        tests: Each is (windows, mask).
        squared_error: For vectors whose length matters, in place of the cosine distance.
    """
    # The same windows with each bin's channels side by side in memory, as the networks read them.
    training = (np.ascontiguousarray(training[0].swapaxes(1, 2)).swapaxes(1, 2), *training[1:])
    held_out = batches_of(stopping, _AT_ONCE)
    fits = []
    for values in product(*settings.search.values()):
        options = dict(zip(settings.search, values, strict=True))
        candidate = settings.changed(options)
        torch.manual_seed(seed)
        _, channels, bins = training[0].shape
        network = WORD_NETWORKS[model](channels, bins, n_outputs, candidate)
        batches = batches_of(training, candidate.batch_size, np.random.default_rng(seed))
        loss = _Objective(training[2], n_outputs, squared_error)
        curves = train(network, loss, batches, held_out, candidate)
        curves = curves.assign(**loss.curves(len(curves)))
        chosen = ", ".join(f"{name}={value}" for name, value in options.items()) or None
        fits.append((mean_loss(network, loss, held_out), network, curves.assign(chosen=chosen)))
    _, network, curves = min(fits, key=lambda fit: fit[0])
    return [predict(network, batches_of(test, _AT_ONCE)) for test in tests], curves


class _Objective:
    """Cosine distance for vectors; for classes, cross-entropy in which each weighs the same.

    It also notes every trial's hit or cosine, which gives the accuracy curves for nothing.
    """

    def __init__(self, labels: np.ndarray, n_outputs: int, squared_error: bool) -> None:
        self._squared_error = squared_error
        self._scores: dict[bool, list[torch.Tensor]] = {True: [], False: []}
        self._weights = None
        if labels.ndim == 1:
            counts = np.maximum(np.bincount(labels, minlength=n_outputs), 1)
            self._weights = torch.tensor(1 / counts, dtype=torch.float32, device=device())

    def __call__(
        self, network: nn.Module, windows: torch.Tensor, mask: torch.Tensor, labels: torch.Tensor
    ) -> torch.Tensor:
        outputs = network(windows, mask)
        if self._weights is None:
            cosines = functional.cosine_similarity(outputs, labels)
            self._scores[network.training].append(cosines.detach())
            return (
                functional.mse_loss(outputs, labels) if self._squared_error else 1 - cosines.mean()
            )
        self._scores[network.training].append(outputs.argmax(dim=1) == labels)
        return functional.cross_entropy(outputs, labels, weight=self._weights)

    def curves(self, epochs: int) -> dict[str, np.ndarray]:
        return {
            name: torch.cat(self._scores[training])
            .cpu()
            .numpy()
            .reshape(epochs, -1)
            .mean(axis=1, dtype=float)
            for name, training in (("train_score", True), ("val_score", False))
        }
