"""Tell sound from its envelope, which as audio would silently control for nothing."""

import numpy as np
from scipy import fft

from ieeg_speech.errors import InputError
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.streamed import release

_SLOWEST_RATE = 400.0  # Hz; below it, not even the lowest cochlear band fits
_SLOW, _FAST = slice(2, 30), slice(100, None)  # Hz; drift and mains hum count as neither
# Of the slow power. A recording's own channel can pick up much that is slow from the amplifier.
_LEAST_FAST_POWER, _LEAST_IF_RECORDED = 0.03, 0.003
_SECONDS_AT_ONCE = 60
_FIX = "give the waveform as it was recorded; the envelope is made from it."
_FIX_IF_RECORDED = "name the microphone's channel, or give this one as speech.envelope_channel."


def require_rate_of_sound(rate: float, where: PathLike) -> None:
    if not rate >= _SLOWEST_RATE:
        cause = f"{rate:g} Hz is too slow for sound, so it is probably an envelope."
        raise InputError(where, cause, _FIX)


def require_waveform(
    samples: np.ndarray, rate: int, where: PathLike, recorded: bool = False
) -> None:
    """(samples,) of mono audio must hold more than slow changes."""
    seconds = samples[: len(samples) // rate * rate].reshape(-1, rate)
    power, window = np.zeros(rate // 2 + 1), np.hanning(rate).astype(np.float32)
    for at in range(0, len(seconds), _SECONDS_AT_ONCE):
        block = seconds[at : at + _SECONDS_AT_ONCE]
        spectra = fft.rfft((block - block.mean(axis=1, keepdims=True)) * window)
        power += np.nansum(np.abs(spectra).astype(float) ** 2, axis=0)
        release(samples)
    least = _LEAST_IF_RECORDED if recorded else _LEAST_FAST_POWER
    if power[_FAST].sum() < least * power[_SLOW].sum():
        cause = f"it has next to nothing above {_FAST.start} Hz, so it is probably an envelope."
        fix = _FIX_IF_RECORDED if recorded else _FIX
        raise InputError(where, cause, f"{fix} If it is sound under a rumble, high-pass it.")
