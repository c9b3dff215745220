"""The one vocabulary of verdicts."""

import numpy as np
from numpy.typing import ArrayLike

DECODED, CONFOUNDED, NOT_DECODED = "decoded", "confounded", "not decoded"
# In `explained_by`: no one thing accounts for the result, but it is too weak to rule them out.
UNDETERMINED = "undetermined"


def verdict(beats_null: ArrayLike, beats_controls: ArrayLike) -> np.ndarray:
    """`decoded` beats its null and every control, and `confounded` its null alone."""
    return np.where(beats_null, np.where(beats_controls, DECODED, CONFOUNDED), NOT_DECODED)
