import pytest
import torch
from torch import nn

from ieeg_speech.config.networks import TrainingSettings
from ieeg_speech.models.training import Training, best_of, train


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


@pytest.mark.parametrize(("least_steps", "epochs"), [(0, 3), (15, 7)])
def test_a_slow_start_does_not_end_the_training(least_steps, epochs):
    held_out, batches = iter([1, 1.1, 1.1, 1.1, 0.5, 0.6, 0.6, 0]), [(torch.ones(1),)] * 3

    def loss(network, batch):
        return network(batch).sum() if network.training else torch.tensor(next(held_out))

    parts = lambda: batches, lambda: batches[:1], TrainingSettings(patience=2)
    assert len(Training(nn.Linear(1, 1), loss, *parts, least_steps=least_steps).finish()) == epochs


@pytest.mark.parametrize(
    ("trial_steps", "per_epoch", "expected"),
    [(2, 1, [2, 6, 2, 9, 2, 6, 2]), (2, 4, [1, 2, 1, 9, 1, 2, 1]), (None, 1, [9] * 7)],
)
def test_only_the_best_third_of_a_search_goes_on(trial_steps, per_epoch, expected):
    epochs, batches = [0] * 7, [(torch.ones(1),)] * per_epoch

    def candidate(number, held_out):
        def loss(network, batch):
            epochs[number] += network.training / per_epoch
            return network(batch).sum() if network.training else torch.tensor(held_out)

        settings = TrainingSettings(epochs=9, patience=None)
        return Training(nn.Linear(1, 1), loss, lambda: batches, lambda: batches, settings)

    candidates = [candidate(*pair) for pair in enumerate([torch.nan, 2.0, 5.0, 1.0, 4.0, 3.0, 6.0])]
    best = best_of(candidates, trial_steps)
    best.finish()
    assert best is candidates[3]
    assert epochs == expected
