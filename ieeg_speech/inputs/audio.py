"""Audio from a file, from stimulus files or from the recording itself, as mono at one rate."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.text import require_content

AUDIO_RATE = 16_000
_BLOCK = 1 << 20


@dataclass(frozen=True)
class Audio:
    """Attributes:
    load: Gives (samples,) float32 at AUDIO_RATE, without DC offset.
    duration: Seconds.
    start: Where it starts on the recording's clock, if its source says so.
    """

    load: Callable[[], np.ndarray]
    duration: float
    start: float | None = None


def open_audio(recording: Recording, speech: SpeechSettings) -> Audio | None:
    """The audio that `speech` gives for this recording, or None if it has none."""
    if speech.audio_channel:
        return _from_recording(recording, speech.audio_channel)
    if speech.audio == "stim_file":
        return _from_stimuli(recording)
    path = recording.source.find(speech.audio)
    return open_audio_file(path) if path else None


def open_audio_file(path: Path) -> Audio:
    require_content(path)
    try:
        info = soundfile.info(path)
        with soundfile.SoundFile(path) as file:
            file.seek(max(info.frames - 1, 0))
            file.read(1)
    except soundfile.SoundFileError as error:
        raise InputError(
            path, f"it cannot be read as audio ({error}).", "copy it again, as wav or FLAC."
        ) from error
    # libsndfile logs this where the header promises more samples than the file holds.
    sizes = re.search(r"data\s*: (\d+) \(should be (\d+)\)", info.extra_info)
    if not info.frames or (sizes and int(sizes[2]) + 16 < int(sizes[1]) < 2**31 - 2**16):
        raise InputError(path, "the audio is truncated.", "copy or export it again.")

    def blocks() -> Iterator[np.ndarray]:
        return soundfile.blocks(path, _BLOCK, dtype="float32", always_2d=True)

    return Audio(lambda: _resampled(_mono(blocks, path), info.samplerate), info.duration)


def _mono(blocks: Callable[[], Iterator[np.ndarray]], path: Path) -> Iterator[np.ndarray]:
    """The channels' mean, with any channel that is wired in reverse turned back first."""
    covariance = np.atleast_2d(sum(np.cov(b.T, bias=True) * len(b) for b in blocks()))
    if not np.trace(covariance) > 0:
        raise InputError(path, "the audio is silent or damaged.", "export it again.")
    signs = np.where(covariance[np.diag(covariance).argmax()] < 0, -1, 1)
    return (block @ (signs * signs[0] / len(signs)) for block in blocks())


def _resampled(blocks: Iterable[np.ndarray], rate: float) -> np.ndarray:
    stream = soxr.ResampleStream(rate, AUDIO_RATE, 1, dtype="float32")
    pieces, level = [], None
    for block in blocks:
        # Taking out the offset first keeps the filter from ringing at the start.
        level = block.mean() if level is None else level
        pieces.append(stream.resample_chunk((block - level).astype(np.float32)))
    pieces.append(stream.resample_chunk(np.empty(0, np.float32), last=True))
    samples = np.concatenate(pieces)
    samples -= samples.mean()
    return samples


def _from_recording(recording: Recording, name: str) -> Audio:
    if recording.path.suffix.lower() == ".nwb":
        from ieeg_speech.inputs.nwb import open_series

        if series := open_series(recording.path, name):
            data, rate, start = series

            def blocks() -> Iterator[np.ndarray]:
                pieces = (data[at : at + _BLOCK] for at in range(0, len(data), _BLOCK))
                return (piece.reshape(len(piece), -1) for piece in pieces)

            mono = lambda: _resampled(_mono(blocks, recording.path), rate)  # noqa: E731
            return Audio(mono, len(data) / rate, start)
    recording.indices([name])

    def load() -> np.ndarray:
        voltage = recording.read([name])[0]
        missing = np.isnan(voltage)  # The resampler would smear these over whole seconds.
        samples = _resampled([np.nan_to_num(voltage - np.nanmean(voltage))], recording.rate)
        for first, last in np.flatnonzero(np.diff(missing, prepend=0, append=0)).reshape(-1, 2):
            samples[
                round(first / recording.rate * AUDIO_RATE) : round(
                    last / recording.rate * AUDIO_RATE
                )
            ] = np.nan
        return samples

    return Audio(load, recording.duration, 0.0)


def _from_stimuli(recording: Recording) -> Audio:
    """Each sound in the `stim_file` column at its onset. Time zero is the first sound's onset."""
    events = recording.events.reindex(columns=["onset", "stim_file"], fill_value="")
    events = events[events["stim_file"].astype(str).str.contains(r"(?i)\.(?:wav|flac|ogg|mp3)$")]
    if events.empty:
        raise InputError(
            recording.events_file or recording.path,
            "speech.audio is `stim_file`, but no event names a sound in a stim_file column.",
            "add that column to events.tsv, or set speech.audio to a file pattern.",
        )
    stimuli = recording.source.root / "stimuli"
    start = float(events["onset"].iloc[0])
    sounds = [
        (onset - start, open_audio_file(stimuli / name.removeprefix("stimuli/")))
        for onset, name in events.values
    ]
    duration = max(onset + sound.duration for onset, sound in sounds)

    def load() -> np.ndarray:
        track = np.zeros(round(duration * AUDIO_RATE) + 2, np.float32)
        for onset, sound in sounds:
            samples, first = sound.load(), round(onset * AUDIO_RATE)
            track[first : first + len(samples)] += samples
        return track

    return Audio(load, duration, start)
