"""Put audio on the recording's clock."""

import numpy as np
import pandas as pd
import soxr
from scipy import fft

from ieeg_speech.config.inputs import SyncSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, Audio
from ieeg_speech.inputs.clock import Clock, check_overlap, stated_clock
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.scaling import moving_mean, resampled
from ieeg_speech.store.signal import Signal

_RATE = 500.0  # Hz of the loudness curves that are matched
_PIECE_SECONDS = 8.0
_SEARCH_SECONDS = 1.0  # around the overall match, plus what _MAX_DRIFT adds up to
_MAX_DRIFT = 1e-3
_LEAST_MATCH = 0.5


def synchronise(recording: Recording, audio: Audio | None, sync: SyncSettings) -> pd.DataFrame:
    """One row: method, offset, drift_ppm, and for a microphone its match and residual_ms."""
    if sync.channel and audio:
        sound = soxr.resample(audio.load(), AUDIO_RATE, min(recording.rate, AUDIO_RATE))
        clock, match, residual = match_loudness(
            loudness(recording.read([sync.channel])[0], recording.rate),
            loudness(sound, min(recording.rate, AUDIO_RATE)),
        )
        if not match >= _LEAST_MATCH:
            raise InputError(
                recording.path,
                f"channel {sync.channel} does not match the audio (r = {match:.2f}).",
                "check that the audio is this run's and that the channel is a microphone, or use "
                "speech.sync.event or speech.sync.offset.",
            )
        row = {"method": "microphone", "match": match, "residual_ms": 1000 * residual}
        return pd.DataFrame([row | {"offset": clock.offset, "drift_ppm": 1e6 * clock.drift}])
    clock, method = stated_clock(recording, audio, sync)
    if audio:
        check_overlap(recording, audio, clock)
    return pd.DataFrame([{"method": method, "offset": clock.offset, "drift_ppm": np.nan}])


def clock_of(sync: pd.DataFrame) -> Clock:
    """The clock in a row that `synchronise` gave."""
    return Clock(float(sync["offset"].iloc[0]), float(sync["drift_ppm"].fillna(0).iloc[0]) / 1e6)


def audio_on_recording_clock(audio: Audio, clock: Clock, recording: Recording) -> Signal:
    """The audio over the whole recording, NaN where there is none.

    Drift is corrected by repeating or dropping a sample now and then, which keeps the spectrum.
    """
    samples = audio.load()
    placed = np.full(round(recording.duration * AUDIO_RATE), np.nan, np.float32)
    for start in range(0, len(placed), 1 << 20):
        piece = placed[start : start + (1 << 20)]
        times = (start + np.arange(len(piece))) / AUDIO_RATE
        source = np.round(clock.to_audio(times) * AUDIO_RATE).astype(int)
        inside = (source >= 0) & (source < len(samples))
        piece[inside] = samples[source[inside]]
    return Signal(placed[None], AUDIO_RATE, ["audio"], {recording.name: len(placed)})


def loudness(samples: np.ndarray, rate: float) -> np.ndarray:
    """(frames,) at _RATE with zero mean. Unlike the waveform, it survives polarity and aliasing."""
    magnitude = moving_mean(
        np.abs(samples - moving_mean(samples, max(0.02 * rate, 3))), 0.02 * rate
    )
    curve = resampled(magnitude, rate, _RATE, int(len(samples) / rate * _RATE))
    return np.nan_to_num(curve - moving_mean(curve, 2 * _RATE))


def match_loudness(recorded: np.ndarray, audio: np.ndarray) -> tuple[Clock, float, float]:
    """Match the whole, then piece by piece, and draw a robust line through the pieces' offsets.

    Returns:
        The clock, the correlation under that clock, and the 90th percentile of the pieces'
        distance from the line in seconds (NaN if too few pieces matched to measure drift).
    """
    overall = _best_lag(recorded, audio)
    length = int(_PIECE_SECONDS * _RATE)
    reach = int(_SEARCH_SECONDS * _RATE + _MAX_DRIFT * len(audio))
    points = []
    for start in range(0, len(audio) - length + 1, length):
        piece = audio[start : start + length]
        first = max(start + round(overall) - reach, 0)
        around = recorded[first : max(start + round(overall) + length + reach, 0)]
        if len(around) > length:
            lag = _best_lag(around, piece)
            if _correlation(around, piece, Clock(lag / _RATE)) > _LEAST_MATCH:
                points.append(((start + length / 2) / _RATE, (first + lag - start) / _RATE))
    clock, residual = Clock(overall / _RATE), np.nan
    if len(points) >= 3:
        times, offsets = np.array(points).T
        early, late = np.triu_indices(len(times), 1)
        drift = np.median((offsets[late] - offsets[early]) / (times[late] - times[early]))
        clock = Clock(float(np.median(offsets - drift * times)), float(drift))
        residual = np.quantile(np.abs(times + offsets - clock.to_recording(times)), 0.9)
    return clock, _correlation(recorded, audio, clock), float(residual)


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
    heard = np.interp(positions[inside], np.arange(len(recorded)), recorded)
    norm = np.linalg.norm(heard) * np.linalg.norm(audio[inside])
    return float(heard @ audio[inside] / norm) if norm > 0 and len(heard) > 2 * _RATE else 0.0
