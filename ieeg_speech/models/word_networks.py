"""Networks that decode one word from its window: (batch, channels, bins) -> (batch, outputs).

Windows of unequal length are padded in front, and `mask` (batch, bins) is False on the padding.
"""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import torch
from torch import nn

from ieeg_speech.config.networks import ConvolutionSettings, NetworkSettings, RecurrentSettings
from ieeg_speech.errors import InputError
from ieeg_speech.models.custom import EXPECTED, Recipe
from ieeg_speech.models.recurrent import packed, states_of

_ACTIVATIONS = {"relu": nn.ReLU, "tanh": nn.Tanh, "sigmoid": nn.Sigmoid}


def _head(inputs: int, outputs: int, settings: NetworkSettings) -> nn.Module:
    layers: list[nn.Module] = [nn.Dropout(settings.dropout)]
    if settings.dense:
        layers += [nn.Linear(inputs, settings.dense), _ACTIVATIONS[settings.activation]()]
    return nn.Sequential(*layers, nn.Linear(settings.dense or inputs, outputs))


class TemporalPooling(nn.Module):
    """Weighted means over time: (batch, steps, units) -> (batch, POOLS x units).

    Each mean starts on its own part of the window, and learns a smooth profile that all units
    share. A plain mean drowns a brief response, and a weight for every step and unit overfits.
    """

    POOLS, _KNOTS = 4, 13
    _GAIN = 50  # At the pace of the other weights, they would overfit before the profiles moved.
    bumps: torch.Tensor
    start: torch.Tensor

    def __init__(self, steps: int) -> None:
        super().__init__()
        time = torch.linspace(0, 1, steps)
        from_knots = time * (self._KNOTS - 1) - torch.arange(self._KNOTS)[:, None]
        from_centres = time * self.POOLS - (torch.arange(self.POOLS)[:, None] + 0.5)
        self.register_buffer("bumps", self._GAIN * torch.exp(-(from_knots**2)), persistent=False)
        self.register_buffer("start", -0.5 * from_centres**2, persistent=False)
        self.heights = nn.Parameter(torch.zeros(self.POOLS, self._KNOTS))

    def forward(self, states: torch.Tensor, mask: torch.Tensor | None = None) -> torch.Tensor:
        logits = (self.start + self.heights @ self.bumps)[:, -states.shape[1] :]
        if mask is not None:
            logits = logits.masked_fill(~mask[:, None], -1e30)
        return (logits.softmax(dim=-1) @ states).flatten(1)


class Convolutional(nn.Module):
    def __init__(
        self, channels: int, bins: int, outputs: int, settings: ConvolutionSettings
    ) -> None:
        super().__init__()
        example = torch.zeros(1, channels, 1, bins)
        layers: list[nn.Module] = []
        # As images of one row, since only those can lie channels-last, which a CPU is quicker at.
        for filters in settings.filters:
            layers += [
                nn.Conv2d(
                    channels, filters, (1, settings.kernel), padding=(0, settings.kernel // 2)
                ),
                nn.MaxPool2d((1, settings.pool), ceil_mode=True),
                nn.ReLU(),
            ]
            channels = filters
        if settings.readout == "max":
            layers.append(nn.AdaptiveMaxPool2d(1))
        self.features = nn.Sequential(*layers)
        self.features.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        steps = self.features(example).shape[3]
        self.pool = TemporalPooling(steps) if settings.readout == "pooled" else None
        self.head = _head(channels * (self.pool.POOLS if self.pool else steps), outputs, settings)

    def forward(self, windows: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        masked = windows if mask.all() else windows * mask[:, None]
        images = masked[:, :, None].contiguous(memory_format=torch.channels_last)
        features = self.features(images)[:, :, 0]
        read = self.pool(features.transpose(1, 2)) if self.pool else features.flatten(1)
        outputs: torch.Tensor = self.head(read)
        return outputs


class Recurrent(nn.Module):
    def __init__(
        self,
        layer: type[nn.RNN | nn.GRU | nn.LSTM],
        channels: int,
        bins: int,
        outputs: int,
        settings: RecurrentSettings,
    ) -> None:
        super().__init__()
        dropout = settings.dropout if settings.layers > 1 else 0.0
        self.layers = layer(
            channels, settings.hidden, settings.layers, batch_first=True, dropout=dropout
        )
        self.pool = TemporalPooling(bins) if settings.readout == "pooled" else None
        width = settings.hidden * (self.pool.POOLS if self.pool else 1)
        self.head = _head(width, outputs, settings)

    def forward(self, windows: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        places, sizes, last = packed(mask)
        rows = windows.transpose(1, 2).flatten(0, 1).index_select(0, places)
        states = states_of(self.layers, rows, sizes)
        if self.pool:
            padded = states.new_zeros(mask.numel(), states.shape[1]).index_copy_(0, places, states)
            read = self.pool(padded.unflatten(0, mask.shape), mask)
        else:
            read = states.index_select(0, last)
        outputs: torch.Tensor = self.head(read)
        return outputs


class Custom(nn.Module):
    """A lab's own module, which gets the windows alone, with zeros for padding.

    It always has the target's `width` of outputs. The control may need only the first of them.
    """

    def __init__(
        self,
        recipe: Recipe,
        rate: float,
        width: int,
        channels: int,
        bins: int,
        outputs: int,
        _: Any,
    ) -> None:
        super().__init__()
        self.name, self._recipe, self._width, self._used = recipe.name, recipe, width, outputs
        build = partial(recipe.build, n_chans=channels, n_times=bins, n_outputs=width, sfreq=rate)
        self.module = build()
        # Weights that outlive a fold, as of a backbone among the options, would learn every trial.
        if {*self.module.parameters()} & {*build().parameters()}:
            with recipe.blamed("copying the weights that all its instances share"):
                self.module = copy.deepcopy(self.module)
        # One pass shows a mistake at once, and gives lazy layers their shapes.
        self.cpu().eval()(torch.zeros(2, channels, bins), torch.ones(2, bins))
        if not any(parameter.requires_grad for parameter in self.parameters()):
            raise InputError(self.name, "it has no parameters to train.", EXPECTED)

    def forward(self, windows: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        batch = (windows * mask[:, None]).contiguous()
        if len(batch) == 1:  # Batch normalisation refuses an epoch's last trial if that is alone.
            batch = batch.repeat(2, 1, 1)
        with self._recipe.blamed(f"its forward on the shape {tuple(batch.shape)}"):
            outputs: torch.Tensor = self.module(batch)
        self._recipe.require_shape("forward", outputs, (len(batch), self._width))
        return outputs[: len(windows), : self._used]


WORD_NETWORKS: dict[str, Callable[[int, int, int, Any], nn.Module]] = {
    "cnn": Convolutional,
    "rnn": partial(Recurrent, nn.RNN),
    "gru": partial(Recurrent, nn.GRU),
    "lstm": partial(Recurrent, nn.LSTM),
}
