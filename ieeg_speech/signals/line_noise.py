"""The notch as recursive filter sections, for filters that must not look ahead."""

import numpy as np
from scipy import signal

_WIDTH = 2.0  # Hz


def notch_sections(line_frequency: float | None, rate: float) -> list[np.ndarray]:
    """A second-order section for each harmonic; none without a line frequency."""
    if not line_frequency:
        return []
    harmonics = np.arange(line_frequency, rate / 2 - _WIDTH, line_frequency)
    return [np.hstack(signal.iirnotch(hertz, hertz / _WIDTH, rate)) for hertz in harmonics]
