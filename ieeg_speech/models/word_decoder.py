"""A word network as an estimator, which searches its options within its training trials."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd
import torch
from scipy.special import softmax
from torch import nn
from torch.nn import functional

from ieeg_speech.config.networks import LEAST_STEPS, OF_TRAINING, SearchSettings
from ieeg_speech.device import device
from ieeg_speech.errors import InputError
from ieeg_speech.models.training import Training, batches_of, best_of, predict

_AT_ONCE = 32  # More would not fit in a CPU's cache.


class NetworkDecoder:
    """See `inference.cross_validation.Decoder`.

    Args:
        build: (channels, bins, outputs, settings) -> a module from (windows, mask) to outputs.
    """

    classifies = regresses = True

    def __init__(
        self,
        build: Callable[[int, int, int, Any], nn.Module],
        settings: SearchSettings,
        n_classes: int,
    ) -> None:
        self._build, self._settings, self._n_classes = build, settings, n_classes
        self.curves: pd.DataFrame | None = None

    def fit(
        self,
        windows: np.ndarray,
        mask: np.ndarray,
        labels: np.ndarray,
        early_stopping: Sequence[np.ndarray],
        seed: int,
        least_squares: bool,
    ) -> Self:
        """The stopping trials choose both the epoch and the point of the search."""
        self._of_classes = labels.ndim == 1
        n_outputs = self._n_classes if self._of_classes else labels.shape[1]
        trials, (training, stopping) = (windows, mask, labels), early_stopping
        held_out = batches_of(trials, _AT_ONCE, rows=stopping)
        search, tried, alike = self._settings.search, {}, defaultdict(list)
        for values in product(*search.values()):
            options = dict(zip(search, values, strict=True))
            candidate = self._settings.changed(options)
            torch.manual_seed(seed)
            network = self._build(windows.shape[1], windows.shape[2], n_outputs, candidate)
            rng = np.random.default_rng(seed)
            batches = batches_of(trials, candidate.batch_size, rng, training)
            loss = _Objective(labels[training], n_outputs, least_squares)
            chosen = ", ".join(f"{name}={value}" for name, value in options.items()) or None
            own = Training(network, loss, batches, held_out, candidate, least_steps=LEAST_STEPS)
            tried[own] = loss, chosen
            alike[str([options.get(name) for name in OF_TRAINING])].append(own)
        finalists = [best_of(group, self._settings.trial_steps) for group in alike.values()]
        best = best_of(finalists, None)
        curves, (loss, chosen) = best.finish(), tried[best]
        self._network = best.network
        self.curves = curves.assign(**loss.curves(len(curves)), chosen=chosen)
        return self

    def outputs(self, windows: np.ndarray, mask: np.ndarray) -> np.ndarray:
        outputs = predict(self._network, batches_of((windows, mask), _AT_ONCE))
        if not np.isfinite(outputs).all():
            name = getattr(self._network, "name", type(self._network).__name__)
            fix = "it must give numbers for any window, also for one that is partly zeros."
            raise InputError(name, "its forward gave NaN or infinity.", fix)
        return softmax(outputs, axis=1) if self._of_classes else outputs

    def predict(self, windows: np.ndarray, mask: np.ndarray) -> np.ndarray:
        outputs = self.outputs(windows, mask)
        return outputs.argmax(axis=1) if self._of_classes else outputs


class _Objective:
    """Cosine distance for vectors; for classes, cross-entropy in which each weighs the same.

    It also notes every trial's hit or cosine, which gives the accuracy curves for nothing.
    """

    def __init__(self, labels: np.ndarray, n_outputs: int, least_squares: bool) -> None:
        self._least_squares = least_squares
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
                functional.mse_loss(outputs, labels) if self._least_squares else 1 - cosines.mean()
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
