"""The compact network of Petrosyan et al.: learnt envelope detectors, then an LSTM."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ieeg_speech.config.networks import CompactSettings
from ieeg_speech.models.whitening import Whitening


class CompactNetwork(nn.Module):
    """(batch, channels, frames x hop) voltage -> (batch, frames, outputs), at `rate` frames/s."""

    def __init__(
        self, shape: tuple[int, int], rate: float, hop: int, own: CompactSettings, causal: bool
    ) -> None:
        super().__init__()
        (n_channels, n_outputs), self.hop = shape, hop
        band_taps = max(round(own.band_pass_ms / 1000 * rate * hop), 3)
        low_taps = max(round(own.low_pass_ms / 1000 * rate), 1)
        self.whitening = Whitening(n_channels)
        self.spatial = nn.Parameter(torch.randn(own.branches, n_channels) / n_channels**0.5)
        self.band_pass = nn.Parameter(_wavelets(own.branches, band_taps))
        self.low_pass = nn.Parameter(torch.full((own.branches, low_taps), 1 / low_taps))
        self.normalise = nn.BatchNorm1d(own.branches, affine=False)
        # Otherwise one branch learns an interfering source, for the LSTM to subtract from another.
        self.dropout = nn.Dropout1d(own.dropout)
        two_sided = not causal
        self.lstm = nn.LSTM(own.branches, own.hidden, batch_first=True, bidirectional=two_sided)
        self.readout = nn.Linear(own.hidden * (1 + two_sided), n_outputs)

    def forward(self, voltage: torch.Tensor) -> torch.Tensor:
        return self.from_envelopes(self.dropout(self.envelopes(voltage)))

    def envelopes(self, voltage: torch.Tensor) -> torch.Tensor:
        """(batch, branches, frames), each with zero mean and unit variance in training."""
        rhythms = _filtered(self.spatial @ self.whitening(voltage), self.band_pass)
        amplitudes = rhythms.abs().unflatten(-1, (-1, self.hop)).mean(dim=-1)
        return self.normalise(_filtered(amplitudes, self.low_pass))

    def from_envelopes(self, envelopes: torch.Tensor) -> torch.Tensor:
        return self.readout(self.lstm(envelopes.mT)[0])

    def filters(self) -> tuple[np.ndarray, np.ndarray]:
        """(branches, channels) spatial and (branches, taps) band-pass filters on the voltage."""
        spatial = (self.spatial @ self.whitening.matrix).numpy(force=True)
        responses = self.band_pass.flip(-1).numpy(force=True)  # torch correlates; this convolves
        return spatial, np.diff(responses, prepend=0, append=0)


def _filtered(signals: torch.Tensor, taps: torch.Tensor) -> torch.Tensor:
    """Each of (batch, branches, time) through its own filter, which sees no later sample."""
    padded = functional.pad(signals, (taps.shape[1] - 1, 0))
    return functional.conv1d(padded, taps[:, None], groups=len(taps))


def _wavelets(count: int, n_taps: int) -> torch.Tensor:
    """(count, n_taps) broad filters that tile the spectrum, so that no band is out of reach."""
    cycles_per_sample = 0.4 * ((torch.arange(count) + 1) / count)[:, None] ** 1.5
    time = torch.arange(n_taps) - (n_taps - 1) / 2
    taps = torch.cos(2 * torch.pi * cycles_per_sample * time + 1) * torch.exp(
        -18 * (time / n_taps) ** 2
    )
    return functional.normalize(taps, dim=1)
