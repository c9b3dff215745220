import pytest
import torch
from torch import nn

from ieeg_speech.config.networks import TrainingSettings
from ieeg_speech.models.training import train


@pytest.mark.parametrize(("clip", "expected"), [(None, -10.0), (0.5, -0.05)])
def test_a_step_follows_the_clipped_gradient(clip, expected):
    network, batches = nn.Linear(1, 1, bias=False), [(torch.full((1, 1), 100.0),)]
    nn.init.zeros_(network.weight)
    settings = TrainingSettings(optimizer="sgd", learning_rate=0.1, clip=clip, epochs=1)
    train(network, lambda network, x: network(x).sum(), lambda: batches, lambda: batches, settings)
    assert network.weight.item() == pytest.approx(expected)


@pytest.mark.parametrize(("least_gain", "epochs"), [(0, 8), (0.05, 4)])
def test_small_gains_do_not_renew_the_patience(least_gain, epochs):
    held_out, batches = iter([1, 0.5, 0.499, 0.498, 0.497, 0.496, 0.6, 0.6, 0]), [(torch.ones(1),)]

    def loss(network, batch):
        return network(batch).sum() if network.training else torch.tensor(next(held_out))

    settings = TrainingSettings(patience=2)
    curves = train(nn.Linear(1, 1), loss, lambda: batches, lambda: batches, settings, least_gain)
    assert len(curves) == epochs
