from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from ieeg_speech.config.networks import TrainingSettings
from ieeg_speech.config.section import Features, TaskSettings

Compressor = Literal["pca", "ae", "vae", "lstm_ae", "lstm_vae"]


class CompressionSettings(TaskSettings):
    """Do a few learnt units keep what the channels carry?"""

    features: Features = "stft"
    """stft, hilbert, morlet or none."""
    models: list[Compressor] = ["pca", "lstm_ae"]
    """Any of pca, ae, vae, lstm_ae, lstm_vae. The options below also hold for decoding.inputs."""
    units: PositiveInt = 30
    """Size of the code, at most the number of channels."""
    hidden: PositiveInt = 48
    """Width of the LSTM layers around the code."""
    gaussian_units: PositiveInt = 256
    """Width of the VAEs' Gaussian layer."""
    kl_weight: NonNegativeFloat = 0.0
    """Weight of the VAEs' KL term."""
    sequence_seconds: PositiveFloat = 1.0
    """Length of the segments that autoencoders train on, and of an LSTM's memory."""
    training: TrainingSettings = TrainingSettings(epochs=30, patience=5, learning_rate=0.01)
    """How autoencoders are trained."""
