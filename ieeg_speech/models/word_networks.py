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

_ACTIVATIONS = {"relu": nn.ReLU, "tanh": nn.Tanh, "sigmoid": nn.Sigmoid}


def _head(inputs: int, outputs: int, settings: NetworkSettings) -> nn.Module:
    layers: list[nn.Module] = [nn.Dropout(settings.dropout)]
    if settings.dense:
        layers += [nn.Linear(inputs, settings.dense), _ACTIVATIONS[settings.activation]()]
    return nn.Sequential(*layers, nn.Linear(settings.dense or inputs, outputs))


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
        self.features = nn.Sequential(*layers, nn.Flatten())
        self.features.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
        self.head = _head(self.features(example).shape[1], outputs, settings)

    def forward(self, windows: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        masked = windows if mask.all() else windows * mask[:, None]
        images = masked[:, :, None].contiguous(memory_format=torch.channels_last)
        outputs: torch.Tensor = self.head(self.features(images))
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
        self._pools = settings.readout == "pooled"
        self.head = _head(settings.hidden * (1 + self._pools), outputs, settings)

    def forward(self, windows: torch.Tensor, mask: torch.Tensor) -> torch.Tensor:
        # Roll each window so that its padding comes last, where it cannot affect the states.
        lengths, bins = mask.sum(dim=1), mask.shape[1]
        steps = torch.arange(int(lengths.max()), device=mask.device)
        rows = torch.arange(len(mask), device=mask.device)
        rolled = windows.transpose(1, 2)[rows[:, None], (steps - lengths[:, None]) % bins]
        states = self.layers(rolled)[0]
        if self._pools:
            is_padding = (steps >= lengths[:, None])[:, :, None]
            mean = states.masked_fill(is_padding, 0).sum(dim=1) / lengths.clamp(min=1)[:, None]
            read = torch.hstack([mean, states.masked_fill(is_padding, -1).amax(dim=1)])
        else:
            read = states[rows, lengths - 1]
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
