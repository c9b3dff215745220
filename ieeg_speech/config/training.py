"""Settings of the training loop that all networks share."""

from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from ieeg_speech.config.section import Section


class TrainingSettings(Section):
    epochs: PositiveInt = 50
    """Most passes over the training data."""
    patience: PositiveInt | None = 8
    """Stop after this many epochs without a better validation loss. Unset: keep the last epoch."""
    batch_size: PositiveInt = 16
    """Examples per step."""
    optimizer: Literal["adam", "sgd"] = "adam"
    """adam, or sgd with momentum 0.9."""
    learning_rate: PositiveFloat = 5e-4
    """Step size."""
    weight_decay: NonNegativeFloat = 0.0
    """L2 penalty."""
    clip: PositiveFloat | None = None
    """Clip each gradient value at this size."""
