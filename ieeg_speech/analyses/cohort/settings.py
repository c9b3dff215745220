from pydantic import Field

from ieeg_speech.config.section import Probability, Section

ALL = "all"  # the region that is every channel


class CohortSettings(Section):
    """What holds across patients, overall and in each region? Runs if there are several."""

    min_subjects: int = Field(default=5, ge=3)
    """With fewer patients, their results are shown and nothing is claimed."""
    alpha: Probability = 0.05
    """A group result is significant below this p, corrected over regions."""
