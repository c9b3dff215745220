"""The sound envelope."""

import numpy as np
import pandas as pd

from ieeg_speech.signals.chunks import in_chunks
from ieeg_speech.signals.filter_bank import mean_response
from ieeg_speech.signals.scaling import moving_mean
from ieeg_speech.store.streamed import release

ENVELOPE_RATE = 100.0
COCHLEAR, FROM_WORDS = "cochlear envelope", "speech or silence"
_CENTRES = np.geomspace(180, 7200, 128)
_SHARPNESS = 12.0  # centre over half-height width, after lateral inhibition (Chi et al. 2005)
_SMOOTHING = 0.005  # seconds; stands for the midbrain's integration and the 8 ms frames


def cochlear_envelope(samples: np.ndarray, rate: float) -> np.ndarray:
    """(samples,) of sound -> (frames,) at ENVELOPE_RATE: the mean of 128 cochlear bands.

    With linear hair cells, rectifying and integrating a narrow band gives its analytic amplitude,
    which is computed directly. The filters have no delay, so they add none to a measured lag.
    """
    centres = _CENTRES[0.46 * rate > _CENTRES]
    widths = centres / _SHARPNESS / 2.355

    def read(start: int, stop: int) -> np.ndarray:
        release(samples)
        return samples[None, start:stop]

    envelope = in_chunks(
        read,
        len(samples),
        rate,
        ENVELOPE_RATE,
        lambda chunk, times: mean_response(
            chunk, rate, times, centres, widths, smoothing=_SMOOTHING
        ),
        guard=0.02,
        ringing=0.25,  # ten standard deviations of the narrowest filter
    )
    return np.maximum(envelope[0], 0)


def speech_or_silence(words: pd.DataFrame) -> np.ndarray:
    """(frames,) at ENVELOPE_RATE: 1 inside words and 0 between them, for data without audio.

    It is NaN before the first word and after the last, where nobody noted what was heard.
    """
    times = np.arange(int(words["offset"].max() * ENVELOPE_RATE) + 1) / ENVELOPE_RATE
    begun = np.searchsorted(np.sort(words["onset"]), times, side="right")
    ended = np.searchsorted(np.sort(words["offset"]), times, side="right")
    envelope = moving_mean((begun > ended).astype(float), 3)
    envelope[(begun == 0) | (ended == len(words))] = np.nan
    return envelope
