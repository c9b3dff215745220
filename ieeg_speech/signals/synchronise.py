"""Find the audio's offset and drift from a recorded microphone."""

import numpy as np
from scipy import fft

from ieeg_speech.signals.scaling import moving_mean, smoothed_for
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.streamed import release

_RATE = 500.0  # Hz of the loudness curves that are matched
_PIECE_SECONDS, _SECONDS_AT_ONCE = 8.0, 60.0
_SEARCH_SECONDS = 1.0  # around the overall match, plus what _MAX_DRIFT adds up to
_MAX_DRIFT = 1e-3
JUMP = 0.08  # seconds; a smaller one blurs lags, but is no reason to stop
Jumps = list[tuple[float, float]]  # (second of the audio, seconds by which it was recorded later)
LEAST_MATCH, _CLEAR_MATCH = 0.5, 0.7
_HAS_SOUND = 0.3  # a piece's spread over that of all the audio


def loudness(samples: np.ndarray, rate: float) -> np.ndarray:
    """(frames,) at _RATE with zero mean. Unlike the waveform, it survives polarity and aliasing."""
    curve, step = np.empty(int(len(samples) / rate * _RATE)), int(_SECONDS_AT_ONCE * _RATE)
    for first in range(0, len(curve), step):
        places = np.arange(first, min(first + step, len(curve))) * (rate / _RATE)
        start = max(int(places[0] - rate), 0)  # A second more on each side, for the means.
        piece = samples[start : int(places[-1] + rate) + 8]
        magnitude = moving_mean(
            np.abs(piece - moving_mean(piece, max(0.02 * rate, 3))), 0.02 * rate
        )
        smooth = smoothed_for(magnitude, rate, _RATE)
        curve[first:][:step] = np.interp(
            places - start, np.arange(len(piece)), smooth, right=np.nan
        )
        release(samples)
    return np.nan_to_num(curve - moving_mean(curve, 2 * _RATE))


def match_loudness(recorded: np.ndarray, audio: np.ndarray) -> tuple[Clock, float, float, Jumps]:
    """Match the whole, then piece by piece, and draw a robust line through the pieces' offsets.

    Returns:
        The clock, the correlation under that clock, the 90th percentile of the pieces' distance
        from the line in seconds (NaN if too few matched to measure drift), and lasting jumps.
    """
    overall = _best_lag(recorded, audio)
    length = int(_PIECE_SECONDS * _RATE)
    reach = int(_SEARCH_SECONDS * _RATE + _MAX_DRIFT * len(audio))
    points = []
    for start in range(0, len(audio) - length + 1, length):
        piece = audio[start : start + length]
        first = max(start + round(overall) - reach, 0)
        around = recorded[first : max(start + round(overall) + length + reach, 0)]
        if len(around) > length and piece.std() > _HAS_SOUND * audio.std():
            lag = _best_lag(around, piece)
            # Further away only a part overlaps, and one word fits any other.
            in_reach = abs(first + lag - start - overall) <= reach
            if in_reach and _correlation(around, piece, Clock(lag / _RATE)) > LEAST_MATCH:
                points.append(((start + length / 2) / _RATE, (first + lag - start) / _RATE))
    clock, residual, jumps = Clock(overall / _RATE), np.nan, []
    if len(points) >= 3:
        times, offsets = np.array(points).T
        # A line through a jump would pass for drift.
        steps, slack = offsets[2:] - offsets[:-2], JUMP + _MAX_DRIFT * (times[2:] - times[:-2])
        lasting = np.flatnonzero((np.abs(steps) > slack)[1:] & (steps[1:] * steps[:-1] > JUMP**2))
        jumps = [(float(times[at + 1]), float(steps[at + 1])) for at in lasting]
        early, late = np.triu_indices(len(times), 1)
        drift = np.median((offsets[late] - offsets[early]) / (times[late] - times[early]))
        clock = Clock(float(np.median(offsets - drift * times)), float(drift))
        residual = np.quantile(np.abs(times + offsets - clock.to_recording(times)), 0.9)
    return clock, _correlation(recorded, audio, clock), float(residual), jumps


def stray_pieces(recorded: np.ndarray, audio: np.ndarray, clock: Clock) -> Jumps:
    """Pieces of audio that fit well somewhere, but not in what was recorded at their own time."""
    length, strays = int(_PIECE_SECONDS * _RATE / 2), []
    energy = np.sqrt(moving_mean(np.pad(recorded, (0, length)) ** 2, length)[length // 2 :])
    size = fft.next_fast_len(len(recorded) + length, real=True)
    spectrum, scale = fft.rfft(recorded, size), np.maximum(energy, 0.1 * energy.max() or 1)
    for start in range(max(len(audio) - length, 0), -1, -length)[::-1]:
        piece, expected = audio[start : start + length], float(clock.to_recording(start / _RATE))
        there = recorded[max(round(expected * _RATE), 0) : max(round(expected * _RATE) + length, 0)]
        here = _correlation(recorded, piece, Clock(expected, clock.drift))
        was_recorded = np.count_nonzero(there) > 0.9 * length
        if was_recorded and here < LEAST_MATCH and piece.std() > _HAS_SOUND * audio.std():
            products = fft.irfft(spectrum * fft.rfft(piece, size).conj(), size)[: len(recorded)]
            best = int((products / scale[: len(recorded)]).argmax()) / _RATE
            fits_there = _correlation(recorded, piece, Clock(best))
            # In a repeated stimulus, that place has its own piece of the audio already.
            first = round(clock.to_audio(best) * _RATE)
            own = audio[max(first, 0) : max(first + length, 0)]
            is_taken = len(own) == length and _correlation(recorded, own, Clock(best)) > LEAST_MATCH
            if fits_there > max(here + 0.3, _CLEAR_MATCH) and not is_taken:
                strays.append((start / _RATE, best - expected))
    return strays


def _best_lag(long: np.ndarray, short: np.ndarray) -> float:
    """Where `short` starts in `long`, in fractional samples."""
    size = fft.next_fast_len(len(long) + len(short), real=True)
    products = fft.irfft(fft.rfft(long, size) * fft.rfft(short, size).conj(), size)
    peak = int(products.argmax())
    before, top, after = products.take([peak - 1, peak, peak + 1], mode="wrap")
    between = 0.5 * (before - after) / min(before - 2 * top + after, -1e-300)
    return float((peak if peak < len(long) else peak - size) + between)


def _correlation(recorded: np.ndarray, audio: np.ndarray, clock: Clock) -> float:
    positions = clock.to_recording(np.arange(len(audio)) / _RATE) * _RATE
    inside = (positions >= 0) & (positions < len(recorded))
    before, late = positions[inside].astype(int), positions[inside] % 1
    heard = recorded[before] * (1 - late) + recorded.take(before + 1, mode="clip") * late
    norm = np.linalg.norm(heard) * np.linalg.norm(audio[inside])
    return float(heard @ audio[inside] / norm) if norm > 0 and len(heard) > 2 * _RATE else 0.0
