"""A DenseNet (Huang et al. 2017) along time: the large comparison for the compact network."""

import math

import torch
from torch import nn

from ieeg_speech.config.networks import DenseNetSettings
from ieeg_speech.models.whitening import Whitening

_FIRST_KERNEL_SECONDS = 0.032
_DILATIONS = (1, 1, 2, 2)  # of the layers in a block


class DenseNet(nn.Module):
    """(batch, channels, frames x hop) voltage -> (batch, frames, outputs), at `rate` frames/s."""

    def __init__(
        self, shape: tuple[int, int], rate: float, hop: int, own: DenseNetSettings, causal: bool
    ) -> None:
        super().__init__()
        (n_channels, n_outputs), stride = shape, math.gcd(hop, 4)
        kernel = max(round(_FIRST_KERNEL_SECONDS * rate * hop), stride)
        self.whitening = Whitening(n_channels)
        layers: list[nn.Module] = [
            nn.ZeroPad1d((kernel - stride, 0)),
            nn.Conv1d(n_channels, own.filters, kernel, stride),
            nn.ReLU(),
            nn.AvgPool1d(hop // stride),
        ]
        for block in range(1, own.blocks + 1):
            width = own.filters
            for dilation in _DILATIONS:
                layers.append(_DenseLayer(width, own.growth, dilation, causal))
                width += own.growth
            layers += _mixing(width, n_outputs if block == own.blocks else own.filters)
        self.layers = nn.Sequential(*layers)

    def forward(self, voltage: torch.Tensor) -> torch.Tensor:
        return self.layers(self.whitening(voltage)).mT


class _DenseLayer(nn.Module):
    """Adds `growth` feature maps to all those before it."""

    def __init__(self, width: int, growth: int, dilation: int, causal: bool) -> None:
        super().__init__()
        self.new = nn.Sequential(
            *_mixing(width, 4 * growth),
            nn.ReLU(),
            nn.ZeroPad1d((2 * dilation, 0) if causal else (dilation, dilation)),
            nn.Conv1d(4 * growth, growth, 3, dilation=dilation),
        )

    def forward(self, maps: torch.Tensor) -> torch.Tensor:
        return torch.cat([maps, self.new(maps)], dim=1)


def _mixing(width: int, new_width: int) -> list[nn.Module]:
    return [nn.BatchNorm1d(width), nn.ReLU(), nn.Conv1d(width, new_width, 1)]
