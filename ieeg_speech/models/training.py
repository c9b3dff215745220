"""The one training loop."""

import copy
from collections.abc import Callable, Iterable, Iterator
from types import ModuleType

import numpy as np
import pandas as pd
import torch
from torch import nn

from ieeg_speech.config.networks import TrainingSettings
from ieeg_speech.device import device
from ieeg_speech.errors import InputError
from ieeg_speech.progress import progress

Batch = tuple[np.ndarray, ...]
Batches = Callable[[], Iterable[Batch]]
Loss = Callable[..., torch.Tensor]


def batches_of(
    arrays: Batch, size: int, rng: np.random.Generator | None = None, rows: np.ndarray | None = None
) -> Batches:
    """Batches of the arrays' `rows`, or of all, in a new order each epoch if `rng` is given."""
    chosen = np.arange(len(arrays[0])) if rows is None else rows

    def one_epoch() -> Iterator[Batch]:
        order = rng.permutation(chosen) if rng else chosen
        for first in range(0, len(order), size):
            yield tuple(array[order[first : first + size]] for array in arrays)

    return one_epoch


class Training:
    """A network's training, which can be paused while others are trained.

    It keeps a random stream of its own, from torch's state now: seed before building the network.

    Args:
        loss: (network, *tensors of one batch) -> the batch's mean loss.
        training, validation: Each call gives one epoch's batches. Neither may hold test data.
        least_gain: The share by which a positive loss must fall to renew the patience.
        least_steps: Steps of the optimiser before which it does not stop early.

    Attributes:
        kept_loss: The validation loss of the weights that it would keep if it ended now.
    """

    def __init__(
        self,
        network: nn.Module,
        loss: Loss,
        training: Batches,
        validation: Batches,
        settings: TrainingSettings,
        least_gain: float = 0.0,
        least_steps: int = 0,
    ) -> None:
        self.network, self._loss, self._settings = network.to(device()), loss, settings
        self._training, self._validation, self._least_gain = training, validation, least_gain
        self._parameters = list(network.parameters())
        self._optimizer = _optimizer(self._parameters, settings)
        self._random = [stream.get_rng_state() for stream in _streams()]
        self._history: list[tuple[int, float, float]] = []
        self._best_weights: dict[str, torch.Tensor] | None = None
        self.kept_loss, self._to_beat, self._last_gain = np.inf, np.inf, 0
        self._steps, self._least_steps = 0, least_steps

    def run(self, until: int | None = None) -> None:
        """Go on to the end of the epoch with that step, unless the training ends before."""
        settings = self._settings
        for stream, state in zip(_streams(), self._random, strict=True):
            stream.set_rng_state(state)
        torch.set_flush_denormal(True)  # Vanishing gradients otherwise slow a CPU many times over.
        try:
            for epoch in progress(range(len(self._history) + 1, settings.epochs + 1), "epochs"):
                has_stalled = settings.patience and epoch - self._last_gain > settings.patience
                is_over = has_stalled and self._steps >= self._least_steps
                if is_over or (until and self._steps >= until):
                    break
                self._epoch(epoch)
        finally:
            torch.set_flush_denormal(False)
        self._random = [stream.get_rng_state() for stream in _streams()]

    def finish(self) -> pd.DataFrame:
        """Run to the end. With `settings.patience`, keep the best validation epoch's weights.

        Returns:
            A row per epoch: `epoch`, `train_loss`, `val_loss`.
        """
        self.run()
        if not np.isfinite(self.kept_loss):
            name = getattr(self.network, "name", type(self.network).__name__)
            raise InputError(name, "training diverged.", "lower its learning_rate, or set `clip`.")
        if self._best_weights is not None:
            self.network.load_state_dict(self._best_weights)
        return pd.DataFrame(self._history, columns=["epoch", "train_loss", "val_loss"])

    def _epoch(self, epoch: int) -> None:
        self.network.train()
        total, count = torch.zeros((), device=device()), 0
        for batch in self._training():
            self._optimizer.zero_grad()
            value = self._loss(self.network, *_tensors(batch))
            value.backward()
            if self._settings.clip:
                nn.utils.clip_grad_value_(self._parameters, self._settings.clip, foreach=True)
            self._optimizer.step()
            self._steps += 1
            total += value.detach() * len(batch[0])
            count += len(batch[0])
        held_out = mean_loss(self.network, self._loss, self._validation)
        self._history.append((epoch, total.item() / count, held_out))
        if not self._settings.patience:
            self.kept_loss = held_out if np.isfinite(held_out) else np.inf
        elif held_out < self.kept_loss:
            self.kept_loss, self._best_weights = held_out, copy.deepcopy(self.network.state_dict())
        if held_out < self._to_beat:
            self._to_beat, self._last_gain = held_out * (1 - self._least_gain), epoch


def train(
    network: nn.Module,
    loss: Loss,
    training: Batches,
    validation: Batches,
    settings: TrainingSettings,
    least_gain: float = 0.0,
) -> pd.DataFrame:
    """A whole `Training`, in place."""
    return Training(network, loss, training, validation, settings, least_gain).finish()


def best_of(candidates: list[Training], trial_steps: int | None) -> Training:
    """Successive halving (Jamieson and Talwalkar 2016), by the validation loss.

    After `trial_steps`, the best third goes on to three times as many, and so on. Without them,
    all are trained to their end. The others decide whether a candidate goes on, but not what it
    learns: the best ends exactly as it would alone.
    """
    while len(candidates) > 1:
        for candidate in candidates:
            candidate.run(trial_steps)
        kept = -(-len(candidates) // 3) if trial_steps else 1
        candidates = sorted(candidates, key=lambda candidate: candidate.kept_loss)[:kept]
        trial_steps = trial_steps and 3 * trial_steps
    return candidates[0]


@torch.no_grad()
def mean_loss(network: nn.Module, loss: Loss, batches: Batches) -> float:
    network.eval()
    pairs = [(loss(network, *_tensors(batch)).item(), len(batch[0])) for batch in batches()]
    return float(np.average([value for value, _ in pairs], weights=[size for _, size in pairs]))


@torch.no_grad()
def predict(
    network: nn.Module, batches: Batches, call: Callable[..., torch.Tensor] | None = None
) -> np.ndarray:
    """The outputs of `network` (or of its method `call`) for all batches, stacked."""
    network.to(device()).eval()
    return np.concatenate([(call or network)(*_tensors(b)).cpu().numpy() for b in batches()])


def _optimizer(parameters: list[nn.Parameter], settings: TrainingSettings) -> torch.optim.Optimizer:
    rate, decay = settings.learning_rate, settings.weight_decay
    if settings.optimizer == "sgd":
        return torch.optim.SGD(parameters, rate, momentum=0.9, weight_decay=decay, fused=True)
    return torch.optim.Adam(parameters, rate, weight_decay=decay, fused=True)


def _tensors(batch: Batch) -> list[torch.Tensor]:
    return [torch.as_tensor(array, device=device()) for array in batch]


def _streams() -> list[ModuleType]:
    """What dropout and the like draw from."""
    return [torch, torch.cuda] if device().type == "cuda" else [torch]
