import copy

import pytest
import torch
from torch import nn

from ieeg_speech.config.networks import TrainingSettings
from ieeg_speech.models.optimizer import Optimizer
from ieeg_speech.models.training import train


@pytest.mark.parametrize("kind", ["adam", "sgd"])
def test_the_optimizer_equals_those_of_torch(kind):
    torch.manual_seed(0)
    ours, data = nn.Sequential(nn.Linear(4, 3), nn.Linear(3, 1)), torch.randn(10, 8, 4)
    ours[1].bias.requires_grad_(False)
    plain, options = copy.deepcopy(ours), {"lr": 0.05, "weight_decay": 0.1}
    theirs = {
        "adam": torch.optim.Adam(plain.parameters(), **options),
        "sgd": torch.optim.SGD(plain.parameters(), momentum=0.9, **options),
    }[kind]
    settings = TrainingSettings(optimizer=kind, learning_rate=0.05, weight_decay=0.1, clip=0.5)
    optimizer = Optimizer(ours, settings)
    for batch in data:
        theirs.zero_grad()
        for network in (ours, plain):
            network(batch).square().sum().backward()
        nn.utils.clip_grad_value_(plain.parameters(), 0.5)
        theirs.step()
        optimizer.step()
    torch.testing.assert_close(ours.state_dict(), plain.state_dict())


@pytest.mark.parametrize(("least_gain", "epochs"), [(0, 8), (0.05, 4)])
def test_small_gains_do_not_renew_the_patience(least_gain, epochs):
    held_out, batches = iter([1, 0.5, 0.499, 0.498, 0.497, 0.496, 0.6, 0.6, 0]), [(torch.ones(1),)]

    def loss(network, batch):
        return network(batch).sum() if network.training else torch.tensor(next(held_out))

    settings = TrainingSettings(patience=2)
    curves = train(nn.Linear(1, 1), loss, lambda: batches, lambda: batches, settings, least_gain)
    assert len(curves) == epochs
