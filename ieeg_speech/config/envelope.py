"""Settings for the envelope test."""

from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from ieeg_speech.config.section import Analysis, Features, Probability


class EnvelopeSettings(Analysis):
    features: Features = "stft"
    """stft, hilbert, morlet, or none for the stored channels as they are."""
    max_lag_ms: NonNegativeFloat = 200.0
    """Lags run from minus to plus this."""
    lag_step_ms: PositiveFloat = 10.0
    """Rounded to whole samples, and at least one."""
    tail: Literal["both", "positive"] = "both"
    """`both` takes the peak of largest magnitude. `positive` hides suppressed channels."""
    block_seconds: PositiveFloat = 10.0
    """Length of the blocks that are shuffled and resampled."""
    n_shuffles: PositiveInt = 1000
    """Block shuffles in the null."""
    n_bootstrap: PositiveInt = 1000
    """Block resamples for the 95% interval."""
    alpha: Probability = 0.01
    """A channel is significant below this p."""
    correction: Literal["fwer", "none"] = "fwer"
    """Whether `significant` uses p_fwer, which allows for the number of channels, or p."""
