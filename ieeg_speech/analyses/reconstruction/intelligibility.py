"""Short-time objective intelligibility (STOI) of the decoded sound, against its shifts in time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from pystoi import utils
from pystoi.stoi import BETA, DYN_RANGE, FS, N_FRAME, NFFT, OBM
from pystoi.stoi import N as SEGMENT
from scipy import fft

from ieeg_speech.analyses.reconstruction import scoring, synthesis
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.signal import Signal

_SHIFTS = 100
_WINDOW = np.hanning(N_FRAME + 2)[1:-1].astype(np.float32)
_CEILING = 1 + 10 ** (-BETA / 20)  # times the true envelope


def score_intelligibility(
    speech: Speech,
    decoded: dict[str, np.ndarray],
    audio: Sequence[Signal],
    settings: ReconstructionSettings,
    seed: int,
) -> pd.DataFrame:
    """A row of the table `reconstruction` for each of {model: (frames, outputs)}."""
    test, rate, rows = scoring.shared_test_frames(speech, decoded), round(audio[0].rate), []
    frames = synthesis.first_frames(test, speech, settings.audio_seconds)
    for model, values in decoded.items():
        sound = synthesis.decoded_sound(speech, values[frames], rate, seed)
        true = synthesis.true_sound(speech, audio, frames, len(sound))
        rows.append({"model": model, **scoring.against_shifts(shifted_stoi(true, sound, rate))})
    labels = {"target": "mel", "metric": "stoi", "test_seconds": len(frames) / speech.rate}
    return scoring.corrected(pd.DataFrame(rows).assign(**labels), settings.alpha)


def shifted_stoi(true: np.ndarray, decoded: np.ndarray, rate: int) -> np.ndarray:
    """(shifts,) STOI of two (samples,) for even circular shifts of `decoded`. The first is none.

    Unrelated sounds score well above zero, so a STOI says little without its chance level. These
    are pystoi's values, but all that depends on the true sound is computed only once.
    """
    true, decoded = (utils.resample_oct(sound, FS, rate) for sound in (true, decoded))
    decibels = 20 * np.log10(_norm(_frames(true))[:, 0])
    loud = decibels > decibels.max() - DYN_RANGE
    if loud.sum() <= SEGMENT:
        raise NotApplicable("The decoded sound holds too little speech for a STOI.")
    clean = _segments(true, loud)
    level, ceiling, shape = _norm(clean), _CEILING * clean, _unit(clean)
    scores = []
    for shift in np.arange(_SHIFTS) * len(true) // _SHIFTS:
        rebuilt = _segments(np.roll(decoded, shift), loud)
        clipped = np.minimum(rebuilt * (level / _norm(rebuilt)), ceiling)
        scores.append(np.vecdot(_unit(clipped), shape).mean())
    return np.array(scores, float)


def _frames(sound: np.ndarray) -> np.ndarray:
    """(frames, samples) that overlap by half."""
    return sliding_window_view(sound[:-1].astype(np.float32), N_FRAME)[:: N_FRAME // 2] * _WINDOW


def _segments(sound: np.ndarray, loud: np.ndarray) -> np.ndarray:
    """(bands, segments, frames): third-octave envelopes of the `loud` frames, joined up."""
    first, second = np.hsplit(_frames(sound)[loud], 2)
    joined = np.pad(first.ravel(), (0, N_FRAME // 2)) + np.pad(second.ravel(), (N_FRAME // 2, 0))
    power = np.abs(fft.rfft(_frames(joined), NFFT)) ** 2
    return sliding_window_view(np.sqrt(OBM.astype(np.float32) @ power.T), SEGMENT, axis=1)


def _norm(segments: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(np.vecdot(segments, segments))[..., None] + np.float32(utils.EPS))


def _unit(segments: np.ndarray) -> np.ndarray:
    centred = segments - segments.mean(axis=-1, keepdims=True)
    return np.asarray(centred / _norm(centred))
