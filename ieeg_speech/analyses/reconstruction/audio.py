"""Decoded speech as sound."""

import io

import numpy as np
import soundfile

from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inputs.audio import AUDIO_RATE
from ieeg_speech.signals.mel import griffin_lim

_PEAK = 0.9  # of full scale


def decoded_wav(speech: Speech, decoded: np.ndarray, seconds: float, seed: int) -> bytes:
    """A wav file of the first `seconds` of the test frames of (frames, outputs) `decoded`."""
    mel = decoded[speech.test][:, speech.targets == "mel"]
    mel = mel[np.isfinite(mel).all(axis=1)][: round(seconds * speech.rate)]
    if len(mel) < 0.2 * speech.rate:
        raise NotApplicable("There is too little decoded test data for a wav file.")
    # One overshoot in log power would leave all else inaudible.
    mel = np.minimum(mel, speech.values[speech.training][:, speech.targets == "mel"].max(axis=0))
    sound = griffin_lim(np.exp(mel), speech.rate, AUDIO_RATE, np.random.default_rng(seed))
    file = io.BytesIO()
    soundfile.write(file, _PEAK * sound / np.abs(sound).max(), AUDIO_RATE, "PCM_16", format="WAV")
    return file.getvalue()
