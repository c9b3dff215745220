from pydantic import PositiveInt

from ieeg_speech.config.section import Band, Probability, Section


class ContaminationSettings(Section):
    """Does the sound leak into the electrodes?"""

    enabled: bool = True
    """Check every raw recording that has audio."""
    band: Band = (75.0, 1000.0)
    """Hz, as far as the recording's rate allows."""
    n_shuffles: PositiveInt = 2000
    """Block shuffles in the null."""
    alpha: Probability = 0.005
    """A channel is flagged below this family-wise p, in any one recording."""
