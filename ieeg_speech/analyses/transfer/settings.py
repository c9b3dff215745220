from typing import Annotated

from pydantic import Field, PositiveInt

from ieeg_speech.analyses.decoding.settings import TargetName
from ieeg_speech.config.section import Probability, Section


class TransferSettings(Section):
    """Does a decoder that is trained on other patients help a new one?"""

    targets: list[TargetName] = []
    """Empty: decoding.targets. The task, features, folds and controls are those of `decoding`."""
    own_share: Annotated[float, Field(gt=0, le=0.5)] = 0.25
    """The part of the training words that the new patient gives. The others train on the rest."""
    components: PositiveInt = 12
    """Dimensions of the space that the patients share."""
    alpha: Probability = 0.05
    """Level of the tests behind a verdict, after correction over patients and targets."""
