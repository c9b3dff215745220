"""Audio in memory, as the envelope and the spectrogram that the workflow makes of it."""

from numbers import Real
from typing import Any

import numpy as np
import soxr

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, SAME_LENGTH
from ieeg_speech.inputs.not_sound import require_rate_of_sound, require_waveform
from ieeg_speech.signals import sound
from ieeg_speech.signals.scaling import aligned
from ieeg_speech.stimulus.spectrogram import spectrogram
from ieeg_speech.store.signal import Signal

Audio = tuple[np.ndarray, float]


def sound_of(audio: Audio, like: Signal) -> list[Signal]:
    """Both along `like`."""
    (run,) = like.runs
    samples, rate = _samples_and_rate(audio)
    require_rate_of_sound(rate, "audio")
    seconds = like.data.shape[1] / like.rate
    if samples.ndim != 1 or abs(len(samples) / rate - seconds) > SAME_LENGTH:
        raise InputError(
            "audio",
            f"it has the shape {samples.shape} at {rate:g} Hz, for a brain of {seconds:.1f} s.",
            "pass mono samples, cut or padded so that they start and end with the brain signal.",
        )
    samples = soxr.resample(samples - np.nanmean(samples), rate, AUDIO_RATE)
    require_waveform(samples, AUDIO_RATE, "audio")
    bands = spectrogram(Signal(samples[None], AUDIO_RATE, ["audio"], {run: len(samples)}))
    level = sound.cochlear_envelope(samples, AUDIO_RATE)
    envelope = Signal(level[None], sound.ENVELOPE_RATE, [sound.COCHLEAR], {run: len(level)})
    return [aligned([each], like) for each in (envelope, bands)]


def _samples_and_rate(audio: Any) -> Audio:
    match audio:
        case (samples, Real() as rate) if np.ndim(samples):
            return np.asarray(samples, np.float32), float(rate)
        case (Real(), samples) if np.ndim(samples):
            cause = "the rate comes first, as SciPy reads a wav."
        case _:
            cause = "it is not a pair of samples and their rate in Hz."
    raise InputError("audio", cause, "pass audio=(samples, rate).")
