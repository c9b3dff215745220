"""Train an autoencoder on segments of a signal, and encode a whole run with it."""

import numpy as np
import pandas as pd
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch.nn import functional

from ieeg_speech.models.autoencoders import SIGNAL_AUTOENCODERS, Autoencoder, Options
from ieeg_speech.models.training import batches_of, mean_loss, predict, train

_AT_ONCE = 128
_LEAST_GAIN = 0.005  # An autoencoder hardly overfits: its loss would creep down to the last epoch.


class SignalAutoencoder:
    """Sequences are (count, length, channels)."""

    def __init__(self, kind: str, channels: int, units: int, settings: Options, seed: int) -> None:
        torch.manual_seed(seed)
        self._network = SIGNAL_AUTOENCODERS[kind](channels, units, settings)
        self._settings, self._rng = settings, np.random.default_rng(seed)

    def fit(self, training: np.ndarray, stopping: np.ndarray) -> pd.DataFrame:
        """Returns the training curves."""
        self._length = training.shape[1]
        settings = self._settings

        def loss(network: Autoencoder, sequences: torch.Tensor) -> torch.Tensor:
            return _squared_error(network, sequences) + settings.kl_weight * network.divergence()

        return train(
            self._network,
            loss,
            batches_of((training,), settings.training.batch_size, self._rng),
            batches_of((stopping,), _AT_ONCE),
            settings.training,
            _LEAST_GAIN,
        )

    def squared_error(self, sequences: np.ndarray) -> float:
        return mean_loss(self._network, _squared_error, batches_of((sequences,), _AT_ONCE))

    def encode(self, run: np.ndarray) -> np.ndarray:
        """(samples, channels) -> (samples, units).

        The run is encoded in half-overlapping sequences, of which the later half is kept. So a
        unit's memory is as long as in training, and cannot reach across the gap between folds.
        """
        hop = max(self._length // 2, 1)
        padded = np.pad(run, ((hop, -len(run) % hop), (0, 0)))
        sequences = sliding_window_view(padded, 2 * hop, axis=0)[::hop].transpose(0, 2, 1)
        codes = predict(self._network, batches_of((sequences,), _AT_ONCE), self._network.encoder)
        return codes[:, hop:].reshape(-1, codes.shape[2])[: len(run)]


def _squared_error(network: Autoencoder, sequences: torch.Tensor) -> torch.Tensor:
    return functional.mse_loss(network(sequences), sequences)
