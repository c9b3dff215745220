"""Put audio on the recording's clock."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import pairwise

import numpy as np
import pandas as pd
import soxr

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, Audio
from ieeg_speech.inputs.clock import check_overlap, stated_clocks
from ieeg_speech.inputs.ledger import OUTSIDE, Account, entries
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.spoken import words_are_on_recording_clock
from ieeg_speech.signals.synchronise import (
    JUMP,
    LEAST_MATCH,
    loudness,
    match_loudness,
    stray_pieces,
)
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.results import Results, note, stacked
from ieeg_speech.store.signal import Signal
from ieeg_speech.store.streamed import joined, release, streamed

_TRACKS_AGREE = 0.7
_PIECE = 1 << 17


def synchronise(recording: Recording, audio: Audio | None, speech: SpeechSettings) -> Results:
    """`sync`, one row with the audio's and the words' clock; the stimuli's `sounds`; and notes."""
    row: dict[str, object] = {"audio_duration": audio.duration if audio else None}
    warnings: list[str] = []
    if measured := bool(speech.sync.channel and audio and not audio.recorded):
        assert audio and speech.sync.channel
        sound, match, warnings = _by_microphone(recording, audio, speech.sync.channel)
        words = Clock() if words_are_on_recording_clock(recording.source, speech) else sound
        row |= match
    else:
        sound, words, row["method"] = stated_clocks(recording, audio, speech)
    if audio:
        check_overlap(recording, audio, sound)
        warnings += audio.warnings
        if (agreement := audio.tracks_agree()) < _TRACKS_AGREE:
            warnings.append(
                f"The tracks of the audio of {recording.name} differ much (r = {agreement:.2f}), "
                "and their mean was used. Choose the one with the speech by speech.audio_track."
            )
    for of, clock in (("", sound), ("words_", words)):
        row |= {
            f"{of}offset": clock.offset,
            f"{of}drift_ppm": 1e6 * clock.drift if measured else None,
        }
    sounds = placed_sounds(audio, sound)
    found = {"sync": pd.DataFrame([row]), "sounds": sounds, "notes": note("warning", *warnings)}
    return stacked([found, entries(sound_account(recording, audio, sounds))])


def sound_account(recording: Recording, audio: Audio | None, sounds: pd.DataFrame) -> Account:
    """`sounds` are the placed ones. Audio that is not made of stimuli is one sound."""
    account = deepcopy(audio and audio.account) or Account(recording.name, "sound", bool(audio) * 1)
    outside = (sounds["offset"] <= 0) | (sounds["onset"] >= recording.duration)
    account.drop(OUTSIDE, int(outside.sum()))  # The events' own account warns of these.
    return account


def placed_sounds(audio: Audio | None, clock: Clock) -> pd.DataFrame:
    """`onset`, `offset` and `stimulus` on the recording's clock, of audio made of stimuli."""
    sounds = pd.DataFrame(audio.sounds if audio else [], columns=["onset", "offset", "stimulus"])
    return sounds.assign(**clock.to_recording(sounds[["onset", "offset"]]))


def _by_microphone(
    recording: Recording, audio: Audio, channel: str
) -> tuple[Clock, dict[str, object], list[str]]:
    blocks, rate = recording.blocks_at_own_rate(channel, _PIECE)
    sound, slower = audio.load(), min(rate, AUDIO_RATE)
    if slower < AUDIO_RATE:
        sound = soxr.resample(sound, AUDIO_RATE, slower)
    curves = loudness(joined(blocks()), rate), loudness(sound, slower)
    clock, match, residual, jumps = match_loudness(*curves)
    strays = [piece for piece in stray_pieces(*curves, clock) if abs(piece[1]) > JUMP]
    jumps += [a for a, b in pairwise(strays) if abs(a[1] - b[1]) < JUMP]
    texts = [
        f"from about {at:.0f} s of the audio, channel {channel} has it {abs(by):.2f} s "
        f"{'later' if by > 0 else 'earlier'} than elsewhere. A recorder may have stopped."
        for at, by in (jumps or strays)[:1]
    ]
    if jumps:
        fix = "split the run there, or put silence of that length into the audio and its words."
        raise InputError(recording.path, texts[0], fix)
    if not match >= LEAST_MATCH:
        raise InputError(
            recording.path,
            f"channel {channel} does not match the audio (r = {match:.2f}).",
            "check that the audio is this run's and that the channel is a microphone, or use "
            "speech.sync.event or speech.sync.offset.",
        )
    row = {"method": "microphone", "match": match, "residual_ms": 1000 * residual}
    return clock, row, [f"In {recording.name}, {text}" for text in texts]


def audio_on_recording_clock(audio: Audio, clock: Clock, recording: Recording) -> Signal:
    """The audio over the whole recording, NaN where there is none."""
    placed = joined(_placed(audio, clock, recording))
    return Signal(placed[None], AUDIO_RATE, ["audio"], {recording.name: len(placed)})


def save_audio(path: PathLike, audio: Audio, clock: Clock, recording: Recording) -> None:
    """Write `audio_on_recording_clock` without ever holding it."""
    pieces = (piece[None] for piece in _placed(audio, clock, recording))
    runs = {recording.name: round(recording.duration * AUDIO_RATE)}
    with streamed(path, pieces, AUDIO_RATE, ["audio"], runs):
        pass


def _placed(audio: Audio, clock: Clock, recording: Recording) -> Iterator[np.ndarray]:
    """Drift is corrected by repeating or dropping a sample at times, which keeps the spectrum."""
    samples, length = audio.load(), round(recording.duration * AUDIO_RATE)
    for start in range(0, length, _PIECE):
        times = np.arange(start, min(start + _PIECE, length)) / AUDIO_RATE
        source = np.round(clock.to_audio(times) * AUDIO_RATE).astype(int)
        inside = (source >= 0) & (source < len(samples))
        yield np.where(inside, samples.take(source, mode="clip"), np.nan)
        release(samples)
