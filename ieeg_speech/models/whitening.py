"""The fixed first layer of the networks that read raw voltage."""

import numpy as np
import torch
from torch import nn

_SHRINKAGE = 1e-4  # of the mean variance; referenced data has a direction with none


class Whitening(nn.Module):
    """Takes steps between samples, and decorrelates the channels.

    Slow and shared activity is far stronger than what carries speech, and would drown the
    gradients. Both operations are linear, so they fold into the learnt filters.
    """

    matrix: torch.Tensor

    def __init__(self, n_channels: int) -> None:
        super().__init__()
        self.register_buffer("matrix", torch.eye(n_channels))

    def fit(self, covariance: np.ndarray) -> None:
        """From the (channels, channels) covariance of the steps in the training data."""
        variances, axes = np.linalg.eigh(covariance)
        scaled = axes / np.sqrt(variances + (_SHRINKAGE * variances.mean() or 1))
        self.matrix.copy_(torch.as_tensor(scaled @ axes.T))

    def forward(self, voltage: torch.Tensor) -> torch.Tensor:
        """(batch, channels, samples) in and out. Missing samples (NaN) become zero."""
        return self.matrix @ voltage.diff(prepend=voltage[..., :1]).nan_to_num(0)
