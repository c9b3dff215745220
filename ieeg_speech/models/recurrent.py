"""Run torch's recurrent layers on packed sequences: by `cells` on a CPU, and by torch on a GPU."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils.rnn import PackedSequence

from ieeg_speech.models import cells


def packed(mask: Tensor) -> tuple[Tensor, np.ndarray, Tensor]:
    """`cells.packing` for a (trials, bins) mask that is False on the padding in front."""
    lengths = mask.cpu().numpy().sum(axis=1).clip(1)
    places, sizes, last = cells.packing(lengths, mask.shape[1])
    return torch.from_numpy(places).to(mask.device), sizes, torch.from_numpy(last).to(mask.device)


def states_of(layers: nn.RNNBase, rows: Tensor, sizes: np.ndarray) -> Tensor:
    """(rows, inputs) -> the last layer's (rows, units). The layers run one way, and have biases.

    Args:
        rows, sizes: The `data` and `batch_sizes` of a `PackedSequence`.
    """
    if rows.device.type != "cpu" or rows.dtype != torch.float32:
        return layers(PackedSequence(rows, torch.from_numpy(sizes)))[0].data
    for number, weights in enumerate(layers.all_weights):
        if number and layers.dropout:
            rows = functional.dropout(rows, layers.dropout, layers.training)
        rows = _Layer.apply(layers.mode, sizes, rows, *weights)
    return rows


class _Layer(torch.autograd.Function):
    """Whatever does not depend on the step before is one large product, outside the time loop."""

    @staticmethod
    def forward(ctx: Any, mode: str, sizes: np.ndarray, *tensors: Tensor) -> Tensor:
        rows, w_input, w_state, b_input, b_state = (tensor.detach() for tensor in tensors)
        units = w_state.shape[1]
        gates = torch.addmm(b_input, rows, w_input.T).numpy().reshape(len(rows), -1, units)
        states, memory = (np.empty((len(rows), units), np.float32) for _ in range(2))
        before = np.empty((len(rows) + sizes[0], units + 1), np.float32)
        before[: sizes[0]], before[:, -1] = 0, 1
        weights = cells.in_panels(np.column_stack([w_state.numpy(), b_state.numpy()]).T)
        if mode == "LSTM":
            cells.lstm_forward(sizes, weights, gates, states, before, memory)
        elif mode == "GRU":
            cells.gru_forward(sizes, weights, gates, states, before, memory)
        else:
            cells.rnn_forward(sizes, weights, gates, states, before)
        outputs = torch.from_numpy(states)
        ctx.save_for_backward(*tensors[:3], outputs)
        ctx.others = mode, sizes, gates, before[: len(rows)], memory
        return outputs

    @staticmethod
    def backward(ctx: Any, d_outputs: Tensor) -> tuple[Tensor | None, ...]:
        rows, w_input, w_state, outputs = (tensor.detach() for tensor in ctx.saved_tensors)
        mode, sizes, gates, before, memory = ctx.others
        states, d_states = outputs.numpy(), d_outputs.contiguous().numpy()
        weights = cells.in_panels(w_state.numpy())
        d_gates = d_fed = np.empty_like(gates)
        if mode == "LSTM":
            first = cells.lstm_backward(sizes, weights, gates, memory, d_states, d_gates)
        elif mode == "GRU":
            d_fed = np.empty_like(gates)
            forward = gates, states, memory
            first = cells.gru_backward(sizes, weights, *forward, d_states, d_gates, d_fed)
        else:
            first = cells.rnn_backward(sizes, weights, states, d_states, d_gates)
        of_input, of_state = (torch.from_numpy(d[first:]).flatten(1) for d in (d_gates, d_fed))
        d_state = of_state.T @ torch.from_numpy(before[first:])  # The last column is the bias's.
        d_rows = torch.zeros(rows.shape) if ctx.needs_input_grad[2] else None
        if d_rows is not None:
            torch.mm(of_input, w_input, out=d_rows[first:])
        d_bias = d_state[:, -1].clone() if d_fed is d_gates else of_input.sum(dim=0)
        return (
            None,
            None,
            d_rows,
            of_input.T @ rows[first:],
            d_state[:, :-1],
            d_bias,
            d_state[:, -1],
        )
