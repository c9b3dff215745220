"""Settings for the analyses that say how far to trust a decoding result."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from ieeg_speech.config.decoding import TargetName
from ieeg_speech.config.section import Probability, Section


class ContaminationSettings(Section):
    enabled: bool = True
    """Check every raw recording that has audio."""
    band: tuple[PositiveFloat, PositiveFloat] = (75.0, 1000.0)
    """Hz, as far as the recording's rate allows."""
    n_shuffles: PositiveInt = 2000
    """Block shuffles in the null."""
    alpha: Probability = 0.005
    """A channel is flagged below this family-wise p, in any one recording."""


class TimingSettings(Section):
    span: tuple[float, float] = (-0.6, 0.9)
    """Seconds from word onset that are examined."""
    step_seconds: PositiveFloat = 0.1
    """Each time point is decoded from the two bins of this length around it."""
    embedding: Literal["static", "contextual"] | None = None
    """For the encoding models. Unset: the first that decoding.targets uses."""
    components: PositiveInt = 20
    """Vectors are reduced to this many principal components."""
    n_shifts: PositiveInt = 200
    """Draws in the nulls."""
    alpha: Probability = 0.05
    """Family-wise level, over time points and over channels."""

    @model_validator(mode="after")
    def _wide_enough(self) -> Self:
        if self.span[1] - self.span[0] < 2 * self.step_seconds:
            raise ValueError("`span` must be [start, stop], at least two steps apart")
        return self


class SensitivitySettings(Section):
    targets: list[TargetName] = []
    """Empty: decoding.targets. The task, features and folds are those of `decoding`."""
    effects: Annotated[list[NonNegativeFloat], Field(min_length=1)] = [0, 0.05, 0.1, 0.2, 0.4, 0.8]
    """Strengths to plant, in standard deviations of a channel's features."""
    n_channels: PositiveInt = 4
    """Channels that carry the planted signal."""
    repeats: PositiveInt = 20
    """Simulations per effect and number of words."""
    word_shares: list[Probability] = [0.25, 0.5]
    """Parts of the words for the learning curve, beside the whole."""
    n_shifts: PositiveInt = 200
    """Shifts in each simulation's null."""
