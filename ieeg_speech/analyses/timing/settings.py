from typing import Literal, Self

from pydantic import PositiveFloat, PositiveInt, model_validator

from ieeg_speech.config.section import Probability, Section


class TimingSettings(Section):
    """When around a word, and in which channels? Uses the task and targets of `decoding`."""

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
