"""Autoencoders for word vectors, trained on cosine distance."""

from collections.abc import Callable

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from ieeg_speech.config.embeddings import EmbeddingCompressionSettings
from ieeg_speech.models.autoencoders import Autoencoder, Gaussian
from ieeg_speech.models.training import batches_of, predict, train

# The first layer's share of the input, and the width of the VAE's Gaussian layer.
_SHAPES = {"static": (3 / 4, 256), "contextual": (1 / 2, 384)}
Transform = Callable[[np.ndarray], np.ndarray]


def fit_vector_autoencoder(
    vectors: np.ndarray,
    method: str,
    embedding: str,
    units: int,
    settings: EmbeddingCompressionSettings,
    seed: int,
) -> tuple[Transform, Transform]:
    """Functions that encode, and that encode and rebuild, (words, dimensions)."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    size = vectors.shape[1]
    share, gaussian_width = _SHAPES[embedding]
    hidden = max(round(share * size), units)
    code = Gaussian(hidden, gaussian_width, units) if method == "vae" else nn.Linear(hidden, units)
    network = Autoencoder(
        nn.Sequential(nn.Linear(size, hidden), nn.LeakyReLU(), code),
        nn.Sequential(nn.Linear(units, hidden), nn.LeakyReLU(), nn.Linear(hidden, size)),
    )

    def loss(network: Autoencoder, batch: torch.Tensor) -> torch.Tensor:
        distance = 1 - functional.cosine_similarity(network(batch), batch).mean()
        return distance + settings.kl_weight * network.divergence()

    scale = 1 / vectors.std()
    stopping, training = np.split(rng.permutation(scale * vectors), [max(len(vectors) // 8, 1)])
    batches = batches_of((training,), settings.training.batch_size, rng)
    train(network, loss, batches, batches_of((stopping,), 1024), settings.training)
    return (
        lambda data: predict(network, batches_of((scale * data,), 1024), network.encoder),
        lambda data: predict(network, batches_of((scale * data,), 1024)),
    )
