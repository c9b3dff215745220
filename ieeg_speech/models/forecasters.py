"""Networks from a past (windows, lookback, inputs) to one channel's future (windows, horizon).

Each is built from the number of inputs, the predicted channel's place among them, and the settings.
"""

from collections.abc import Callable
from typing import Protocol

import torch
from torch import Tensor, nn
from torch.nn.utils.parametrizations import weight_norm

from ieeg_speech.config.networks import DilationSettings

_TCN_DROPOUT = 0.05


class Sizes(Protocol):
    lookback: int
    horizon: int
    dense_units: int
    seq2seq_units: int
    tcn: DilationSettings
    wavenet: DilationSettings


class Dense(nn.Sequential):
    def __init__(self, n_inputs: int, own_input: int, settings: Sizes) -> None:
        super().__init__(
            nn.Flatten(),
            nn.Linear(settings.lookback * n_inputs, settings.dense_units),
            nn.ReLU(),
            nn.Linear(settings.dense_units, settings.horizon),
        )


class EncoderDecoder(nn.Module):
    """One LSTM reads the past. Another goes on from its state, fed the step before each time."""

    def __init__(self, n_inputs: int, own_input: int, settings: Sizes) -> None:
        super().__init__()
        self.own_input, self.horizon = own_input, settings.horizon
        self.encoder = nn.LSTM(n_inputs, settings.seq2seq_units, batch_first=True)
        self.decoder = nn.LSTM(1, settings.seq2seq_units, batch_first=True)
        self.head = nn.Linear(settings.seq2seq_units, 1)

    def forward(self, past: Tensor) -> Tensor:
        """The decoder is fed its own forecasts."""
        _, state = self.encoder(past)
        steps = [past[:, -1:, self.own_input, None]]
        for _ in range(self.horizon):
            hidden, state = self.decoder(steps[-1], state)
            steps.append(self.head(hidden))
        return torch.cat(steps[1:], dim=1)[:, :, 0]

    def teacher_forced(self, past: Tensor, future: Tensor) -> Tensor:
        """The decoder is fed the truth, so this is no forecast. For training only."""
        _, state = self.encoder(past)
        before = torch.cat([past[:, -1:, self.own_input], future[:, :-1]], dim=1)
        return self.head(self.decoder(before[:, :, None], state)[0])[:, :, 0]


class CausalConvolution(nn.Conv1d):
    """Pads on the left only, so that no step sees a later one."""

    def forward(self, steps: Tensor) -> Tensor:
        reach = (self.kernel_size[0] - 1) * self.dilation[0]
        return super().forward(nn.functional.pad(steps, (reach, 0)))


class TCN(nn.Module):
    """Residual blocks of two dilated convolutions (Bai et al. 2018), read out at the last step."""

    def __init__(self, n_inputs: int, own_input: int, settings: Sizes) -> None:
        super().__init__()
        shape = settings.tcn
        self.entry = nn.Conv1d(n_inputs, shape.filters, 1)
        self.blocks = nn.ModuleList(
            nn.Sequential(*self._layer(shape, dilation), *self._layer(shape, dilation))
            for dilation in shape.dilations
        )
        self.head = nn.Linear(shape.filters, settings.horizon)

    @staticmethod
    def _layer(shape: DilationSettings, dilation: int) -> list[nn.Module]:
        layer = CausalConvolution(shape.filters, shape.filters, shape.kernel, dilation=dilation)
        return [weight_norm(layer), nn.ReLU(), nn.Dropout1d(_TCN_DROPOUT)]

    def forward(self, past: Tensor) -> Tensor:
        hidden = self.entry(past.mT)
        for block in self.blocks:
            hidden = hidden + block(hidden)
        return self.head(hidden[:, :, -1])


class WaveNet(nn.Module):
    """Gated dilated convolutions, whose skip connections are read out at the last step."""

    def __init__(self, n_inputs: int, own_input: int, settings: Sizes) -> None:
        super().__init__()
        shape, width = settings.wavenet, settings.wavenet.filters
        self.entry = nn.Conv1d(n_inputs, width, 1)
        self.gated = nn.ModuleList(
            CausalConvolution(width, 2 * width, shape.kernel, dilation=dilation)
            for dilation in shape.dilations
        )
        self.mixers = nn.ModuleList(nn.Conv1d(width, width, 1) for _ in shape.dilations)
        self.head = nn.Sequential(
            nn.Linear(width, 4 * width), nn.ReLU(), nn.Linear(4 * width, settings.horizon)
        )

    def forward(self, past: Tensor) -> Tensor:
        hidden, skips = self.entry(past.mT), []
        for gated, mixer in zip(self.gated, self.mixers, strict=True):
            content, gate = gated(hidden).chunk(2, dim=1)
            change = mixer(content.tanh() * gate.sigmoid())
            hidden = hidden + change
            skips.append(change[:, :, -1])
        return self.head(sum(skips))


NETWORKS: dict[str, Callable[[int, int, Sizes], nn.Module]] = {
    "dense": Dense,
    "seq2seq": EncoderDecoder,
    "tcn": TCN,
    "wavenet": WaveNet,
}


def absolute_error(network: nn.Module, past: Tensor, future: Tensor) -> Tensor:
    """The loss. Teacher forcing is for training steps alone, never for the validation loss."""
    if network.training and isinstance(network, EncoderDecoder):
        return nn.functional.l1_loss(network.teacher_forced(past, future), future)
    return nn.functional.l1_loss(network(past), future)
