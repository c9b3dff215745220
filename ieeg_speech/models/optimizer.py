"""torch's Adam and SGD by their functions. Their classes load a compiler, a second per job."""

from typing import Any

import torch
from torch import nn
from torch.optim.adam import adam
from torch.optim.sgd import sgd

from ieeg_speech.config.networks import TrainingSettings

_SGD: dict[str, Any] = {"momentum": 0.9, "dampening": 0.0, "nesterov": False}
_ADAM: dict[str, Any] = {"beta1": 0.9, "beta2": 0.999, "eps": 1e-8, "amsgrad": False}


class Optimizer:
    def __init__(self, network: nn.Module, settings: TrainingSettings) -> None:
        self._settings = settings
        # Each parameter with its running mean and square of the gradient, and its count of steps.
        self._states = [
            (p, torch.zeros_like(p), torch.zeros_like(p), torch.zeros((), device=p.device))
            for p in network.parameters()
        ]

    @torch.no_grad()
    def step(self) -> None:
        """Follow the gradients, and clear them."""
        settings, used = self._settings, (s for s in self._states if s[0].grad is not None)
        parameters, means, squares, counts = map(list, zip(*used, strict=True))
        gradients = [parameter.grad for parameter in parameters]
        for parameter in parameters:
            if settings.clip:
                parameter.grad.clamp_(-settings.clip, settings.clip)
            parameter.grad = None
        rate, decay = settings.learning_rate, settings.weight_decay
        shared: dict[str, Any] = {
            "lr": rate,
            "weight_decay": decay,
            "maximize": False,
            "fused": True,
        }
        if settings.optimizer == "sgd":
            sgd(parameters, gradients, means, **shared, **_SGD)
        else:
            adam(parameters, gradients, means, squares, [], counts, **shared, **_ADAM)
