"""Decoded speech as sound, and the true sound of the same frames."""

from collections.abc import Sequence

import numpy as np

from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.signals.mel import griffin_lim
from ieeg_speech.store.signal import Signal


def first_frames(usable: np.ndarray, speech: Speech, seconds: float) -> np.ndarray:
    """The numbers of the first `seconds` of frames in the (frames,) mask."""
    frames = np.flatnonzero(usable)[: round(seconds * speech.rate)]
    if len(frames) < 0.2 * speech.rate:
        raise NotApplicable("There is too little decoded test data to make a sound of it.")
    return frames


def decoded_sound(speech: Speech, decoded: np.ndarray, rate: float, seed: int) -> np.ndarray:
    """(samples,) at `rate`, from the mel bands among (frames, outputs) `decoded`."""
    is_mel = speech.targets == "mel"
    # One overshoot in log power would leave all else inaudible.
    mel = np.minimum(decoded[:, is_mel], speech.values[speech.training][:, is_mel].max(axis=0))
    return griffin_lim(np.exp(mel), speech.rate, rate, np.random.default_rng(seed))


def true_sound(
    speech: Speech, audio: Sequence[Signal], frames: np.ndarray, n_samples: int
) -> np.ndarray:
    """(samples,) the `audio` of each run at these frames, joined as `decoded_sound` joins them."""
    step = audio[0].rate / speech.rate
    place = np.minimum(np.round(np.arange(n_samples) / step).astype(int), len(frames) - 1)
    runs = speech.runs[frames][place]
    in_run = frames[place] - np.searchsorted(speech.runs, runs)
    samples = np.arange(n_samples) + np.round((in_run - place) * step).astype(int)
    sound = np.empty(n_samples)
    for run in np.unique(runs):
        sound[runs == run] = audio[run].data[0].take(samples[runs == run], mode="clip")
    return np.nan_to_num(sound)
