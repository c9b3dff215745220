"""Put audio on the recording's clock."""

import numpy as np
import pandas as pd
import soxr

from ieeg_speech.config.inputs import SyncSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, Audio
from ieeg_speech.inputs.clock import check_overlap, stated_clock
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.synchronise import LEAST_MATCH, loudness, match_loudness
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.signal import Signal


def synchronise(recording: Recording, audio: Audio | None, sync: SyncSettings) -> pd.DataFrame:
    """One row: method, offset, drift_ppm, and for a microphone its match and residual_ms."""
    if sync.channel and audio:
        sound = soxr.resample(audio.load(), AUDIO_RATE, min(recording.rate, AUDIO_RATE))
        clock, match, residual = match_loudness(
            loudness(recording.read([sync.channel])[0], recording.rate),
            loudness(sound, min(recording.rate, AUDIO_RATE)),
        )
        if not match >= LEAST_MATCH:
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
