from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveInt

from ieeg_speech.analyses.decoding.settings import TargetName
from ieeg_speech.config.section import Probability, Section


class SensitivitySettings(Section):
    """How strong would a signal have to be for decoding to find it?"""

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
