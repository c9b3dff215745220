"""Decoded speech as a wav file."""

import io

import numpy as np
import soundfile

from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.analyses.reconstruction.synthesis import decoded_sound, first_frames
from ieeg_speech.inputs.audio import AUDIO_RATE

_PEAK = 0.9  # of full scale


def decoded_wav(speech: Speech, decoded: np.ndarray, seconds: float, seed: int) -> bytes:
    """A wav file of the first `seconds` of the test frames of (frames, outputs) `decoded`."""
    frames = first_frames(speech.test & np.isfinite(decoded).all(axis=1), speech, seconds)
    sound = decoded_sound(speech, decoded[frames], AUDIO_RATE, seed)
    file = io.BytesIO()
    soundfile.write(file, _PEAK * sound / np.abs(sound).max(), AUDIO_RATE, "PCM_16", format="WAV")
    return file.getvalue()
