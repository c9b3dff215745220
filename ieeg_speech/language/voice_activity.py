"""Where someone speaks, by the Silero voice activity detector, whose weights install with it."""

from functools import cache
from typing import Any

import numpy as np
import torch
from scipy import signal

from ieeg_speech.language.passages import RATE

_FRAME = 512  # samples, as the detector was trained
_SHORTEST_MS, _LONGEST_S = 100, 20  # a clipped "ja"; what fits in a passage
_WINDOW, _HELD = 1024, 10  # samples of a spectrum, and how many loud ones make 0.16 s
_RUMBLE = 200  # Hz
_STEADY = 0.93  # the mean cosine between those spectra; in spoken words it stays below 0.9
_LEVEL = 0.1  # root mean square of the loud frames


def speech_stretches(audio: np.ndarray) -> np.ndarray:
    """(stretches, 2) seconds at which speech starts and ends, in (samples,) that may hold NaN."""
    silero, detector = _detector()
    frames = audio[: len(audio) // _FRAME * _FRAME].reshape(-1, _FRAME)
    if not len(frames):
        return np.empty((0, 2))
    # A recorded channel comes in volts, and a wav file at any gain.
    loud = np.quantile(np.nan_to_num([frame.std() for frame in frames]), 0.99)
    gain = np.float32(_LEVEL / loud if loud > 0 else 1)
    detector.reset_states()
    with torch.no_grad():
        voiced = [detector(torch.tensor(np.nan_to_num(f * gain)), RATE).item() for f in frames]
    found = silero.get_speech_timestamps_from_probs(
        voiced,
        min_speech_duration_ms=_SHORTEST_MS,
        max_speech_duration_s=_LONGEST_S,
        speech_pad_ms=0,
    )
    spans = np.array([(one["start"], one["end"]) for one in found], dtype=int).reshape(-1, 2)
    is_speech = [not _is_a_tone(np.nan_to_num(audio[start:stop] * gain)) for start, stop in spans]
    return spans[np.array(is_speech, dtype=bool)] / RATE


def _is_a_tone(sound: np.ndarray) -> bool:
    """An alarm at the pitch of a voice can fool the detector, but its spectrum never changes."""
    if len(sound) <= _WINDOW:
        return False
    frequencies, _, spectra = signal.stft(sound, RATE, nperseg=_WINDOW, noverlap=3 * _WINDOW // 4)
    power = np.abs(spectra[frequencies > _RUMBLE]) ** 2
    loud = power[:, power.sum(axis=0) > power.sum(axis=0).max() / 4]
    likeness = np.linalg.norm((loud / np.linalg.norm(loud, axis=0)).mean(axis=1)) ** 2
    return bool(loud.shape[1] >= _HELD and likeness > _STEADY)


@cache
def _detector() -> tuple[Any, Any]:
    threads = torch.get_num_threads()
    import silero_vad

    torch.set_num_threads(threads)  # That import sets them to one, for all of torch.
    return silero_vad, silero_vad.load_silero_vad()
