from typing import Literal

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

from ieeg_speech.config.section import Features, Probability, TaskSettings


class EnvelopeSettings(TaskSettings):
    """Which channels follow the sound envelope, and at what lag?"""

    features: Features = "stft"
    """stft, hilbert, morlet, or none for the stored channels as they are."""
    max_lag_ms: NonNegativeFloat = 200.0
    """Lags run from minus to plus this."""
    lag_step_ms: PositiveFloat = 10.0
    """Rounded to whole samples, and at least one."""
    tail: Literal["both", "positive"] = "both"
    """`both` takes the peak of largest magnitude. `positive` hides suppressed channels."""
    block_seconds: PositiveFloat | None = None
    """Blocks to shuffle. Unset: as long as the data need, or circular shifts if under ten fit."""
    n_shuffles: PositiveInt = 1000
    """Block shuffles in the null, and the most circular shifts."""
    n_bootstrap: PositiveInt = 1000
    """Draws that widen the 95% interval for the choice of the peak lag."""
    alpha: Probability = 0.01
    """A channel is significant below this p."""
    correction: Literal["fwer", "none"] = "fwer"
    """Whether `significant` uses p_fwer, which allows for the number of channels, or p."""
