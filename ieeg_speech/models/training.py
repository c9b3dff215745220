"""The one training loop."""

import copy
from collections.abc import Callable, Iterable, Iterator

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


def batches_of(arrays: Batch, size: int, rng: np.random.Generator | None = None) -> Batches:
    """Batches along the arrays' first axis, in a new order each epoch if `rng` is given."""

    def one_epoch() -> Iterator[Batch]:
        order = rng.permutation(len(arrays[0])) if rng else np.arange(len(arrays[0]))
        for first in range(0, len(order), size):
            yield tuple(array[order[first : first + size]] for array in arrays)

    return one_epoch


def train(
    network: nn.Module,
    loss: Loss,
    training: Batches,
    validation: Batches,
    settings: TrainingSettings,
    least_gain: float = 0.0,
) -> pd.DataFrame:
    """Train in place. With `settings.patience`, keep the weights of the best validation epoch.

    Seed torch before building the network.

    Args:
        loss: (network, *tensors of one batch) -> the batch's mean loss.
        training, validation: Each call gives one epoch's batches. Neither may hold test data.
        least_gain: The share by which a positive loss must fall to renew the patience.

    Returns:
        A row per epoch: `epoch`, `train_loss`, `val_loss`.
    """
    torch.set_flush_denormal(True)  # Vanishing gradients otherwise slow a CPU many times over.
    network.to(device())
    parameters = list(network.parameters())
    optimizer = _optimizer(parameters, settings)
    history: list[tuple[int, float, float]] = []
    best_loss, best_weights, to_beat, last_gain = np.inf, None, np.inf, 0
    for epoch in progress(range(1, settings.epochs + 1), "epochs"):
        network.train()
        total, count = torch.zeros((), device=device()), 0
        for batch in training():
            optimizer.zero_grad()
            value = loss(network, *_tensors(batch))
            value.backward()
            if settings.clip:
                nn.utils.clip_grad_value_(parameters, settings.clip)
            optimizer.step()
            total += value.detach() * len(batch[0])
            count += len(batch[0])
        held_out = mean_loss(network, loss, validation)
        history.append((epoch, total.item() / count, held_out))
        if not settings.patience:
            continue
        if held_out < best_loss:
            best_loss, best_weights = held_out, copy.deepcopy(network.state_dict())
        if held_out < to_beat:
            to_beat, last_gain = held_out * (1 - least_gain), epoch
        elif epoch - last_gain >= settings.patience:
            break
    if best_weights is not None:
        network.load_state_dict(best_weights)
    elif not np.isfinite(held_out):
        name = getattr(network, "name", type(network).__name__)
        raise InputError(name, "training diverged.", "lower its learning_rate, or set `clip`.")
    torch.set_flush_denormal(False)
    return pd.DataFrame(history, columns=["epoch", "train_loss", "val_loss"])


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
