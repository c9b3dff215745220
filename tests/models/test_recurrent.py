import numpy as np
import pytest
import torch
from torch import nn
from torch.nn.utils.rnn import pack_sequence

from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.models.autoencoders import SIGNAL_AUTOENCODERS
from ieeg_speech.models.cells import in_panels, packing, product, room_for
from ieeg_speech.models.recurrent import states_of

pytestmark = pytest.mark.slow  # The first call compiles.


@pytest.mark.parametrize("kind", [nn.RNN, nn.GRU, nn.LSTM])
@pytest.mark.parametrize(
    ("units", "lengths", "scale"),
    [(20, [9, 9, 7, 4, 4, 2, 1], 1), (1, [1], 1), (33, [30] * 5, 1), (16, [6, 3], 40)],
)
def test_outputs_and_gradients_are_those_of_torch(kind, units, lengths, scale):
    torch.manual_seed(0)
    layers = kind(5, units, 2)
    packed = pack_sequence([scale * torch.randn(length, 5) for length in lengths])
    inputs, weights = packed.data.requires_grad_(), torch.randn(sum(lengths), units)
    ours, theirs = (
        [states, *torch.autograd.grad((states * weights).sum(), [inputs, *layers.parameters()])]
        for states in (
            states_of(layers, inputs, packed.batch_sizes.numpy()),
            layers(packed)[0].data,
        )
    )
    for own, expected in zip(ours, theirs, strict=True):
        assert (own - expected).abs().max() <= 1e-4 * expected.abs().max()


@pytest.mark.parametrize("kind", [nn.RNN, nn.GRU, nn.LSTM])
@pytest.mark.parametrize("remembers", [False, True])
@pytest.mark.parametrize("lengths", [[150] * 3, [150, 140, 90]])
def test_the_backward_pass_stops_only_where_the_gradient_has_vanished(kind, remembers, lengths):
    torch.manual_seed(0)
    layers = kind(5, 8, 2)
    for _, w_state, bias, _ in layers.all_weights if remembers else []:
        if kind is nn.RNN:
            nn.init.eye_(w_state)
        else:  # The gates that keep the state are wide open.
            bias.data[:16] = torch.tensor([-6.0, 6.0]).repeat_interleave(8)
    if remembers and kind is nn.RNN:
        for w_input, _, *biases in layers.all_weights:
            for values in (w_input, *biases):
                values.data *= 1e-3
    packed = pack_sequence([torch.randn(length, 5) for length in lengths])
    inputs, sizes = packed.data.requires_grad_(), packed.batch_sizes.numpy()
    last = packing(np.array(lengths), 150)[2]
    ours, theirs = (
        torch.autograd.grad(states[last].sum(), [inputs, *layers.parameters()])
        for states in (states_of(layers, inputs, sizes), layers(packed)[0].data)
    )
    assert ours[0][0].any() == remembers
    for own, expected in zip(ours, theirs, strict=True):
        assert (own - expected).abs().max() <= 1e-4 * expected.abs().max() + 1e-6


@pytest.mark.parametrize("kind", [nn.RNN, nn.GRU, nn.LSTM])
def test_what_the_cells_cannot_take_goes_to_torch_as_on_a_gpu(kind):
    layers, rows, sizes = kind(3, 4, 2), torch.randn(5, 3), np.array([2, 2, 1])
    compiled = states_of(layers, rows, sizes)
    assert torch.allclose(
        states_of(layers.double(), rows.double(), sizes).float(), compiled, atol=1e-5
    )


def test_the_lstm_autoencoder_is_the_same_by_torchs_layers():
    network, data = (
        SIGNAL_AUTOENCODERS["lstm_ae"](5, 2, CompressionSettings()),
        torch.randn(3, 7, 5),
    )
    compiled = network(data)
    assert torch.allclose(network.double()(data.double()).float(), compiled, atol=1e-5)
    assert torch.allclose(network(data[1:2, :4].double()).float(), compiled[1:2, :4], atol=1e-5)


def test_a_missing_value_stays_missing():
    rows = torch.tensor([[0.0], [torch.nan], [0.0]])
    states = states_of(nn.LSTM(1, 9), rows, np.array([1, 1, 1]))
    assert states.isnan().all(dim=1).tolist() == [False, True, True]


@pytest.mark.parametrize("size", [1, 4, 7])
def test_the_small_product_is_numpys_and_leaves_other_rows_alone(size, rng):
    rows, weights = rng.random((9, 5), np.float32), rng.random((5, 21), np.float32)
    out = room_for(8, panels := in_panels(weights))
    product(rows, 2, size, panels, out)
    assert np.allclose(out[:size, :21], rows[2 : 2 + size] @ weights)
    assert not out[size:].any()
