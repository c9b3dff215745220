"""From a speech model and the runs' audio to its layers, on the recordings' clocks."""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from ieeg_speech.inputs.audio import AUDIO_RATE, Audio
from ieeg_speech.language.speech_model import SpeechModel
from ieeg_speech.models.pca import fewer_dimensions, scaled_components
from ieeg_speech.stimulus.layers import JOINT, RATE, SoundLayers
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.streamed import on_disk

_MARGIN = AUDIO_RATE // 2  # samples of silence around each sound
_LEVEL = 0.05  # the RMS given to a recorded channel, whose unit is not that of a sound file


def sound_layers(
    folder: Path,
    runs: Iterable[tuple[str, float, Audio, Clock]],
    layers: Sequence[int],
    dimensions: int,
    seed: int | None = None,
) -> SoundLayers:
    """The model hears each distinct sound once, however often it was played and to whom.

    Args:
        runs: Each recording's name and seconds, its audio, and the clock of that.
        seed: If given, the model is untrained.
    """
    model, places = SpeechModel(folder, seed), {}
    sounds, firsts, n_frames = list[np.ndarray](), dict[bytes, int](), 0
    for run, seconds, audio, clock in runs:
        samples, times = audio.load(), clock.to_audio(np.arange(round(seconds * RATE)) / RATE)
        if audio.recorded:
            samples = samples * np.float32(_LEVEL / (np.nanstd(samples) or 1))
        places[run] = own = np.where((times >= 0) & (times < audio.duration), -1, np.nan)
        for onset, offset, _ in audio.sounds or [(0, audio.duration, "")]:
            sound = samples[round(onset * AUDIO_RATE) :][: round((offset - onset) * AUDIO_RATE)]
            if (key := hashlib.sha256(np.ascontiguousarray(sound).data).digest()) not in firsts:
                padded = np.pad(sound, _MARGIN)
                sounds.append(padded if audio.sounds else on_disk(padded))
                firsts[key], n_frames = n_frames, n_frames + len(sounds[-1]) // model.hop
            span = slice(*np.searchsorted(times, [onset - 1e-9, offset]))
            own[span] = firsts[key] + ((times[span] - onset) * AUDIO_RATE + _MARGIN) / model.hop

    with TemporaryFile() as file:  # All layers of an hour would not fit in memory.
        for piece in model.states(sounds):
            file.write(np.ascontiguousarray(piece[:, layers], np.float32).data)
        file.flush()
        states = np.memmap(file, np.float32, "r").reshape(n_frames, len(layers), -1)
        reduced = [scaled_components(states[:, k], dimensions) for k in range(len(layers))]
    (joint,) = fewer_dimensions([np.hstack(reduced)], dimensions)
    # Between stimuli there is silence, for which the state before their onsets stands.
    silent = np.array([*firsts.values()]) + _MARGIN // 2 // model.hop
    named = zip([*map(str, layers), JOINT], [*reduced, joint], strict=True)
    return SoundLayers(
        {name: np.vstack([frames, frames[silent].mean(axis=0)]) for name, frames in named},
        {run: np.where(own < 0, n_frames, own) for run, own in places.items()},
    )
