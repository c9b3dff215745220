"""A fitted decoder: fit it, save it, load it, and apply it to a new recording."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.frames import Frames
from ieeg_speech.analyses.reconstruction.front_end import FrontEnd
from ieeg_speech.analyses.reconstruction.linear import LaggedRidge
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.config.load import merged
from ieeg_speech.config.signals import AS_FIRST_RELEASED
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.arrays import load_arrays, save_arrays
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal, load_signal

_VALIDATION_SHARE = 0.15  # of the training frames
_SAVED_OPTIONS = (
    "causal",
    "past_ms",
    "future_ms",
    "gap_seconds",
    "lag_step_ms",
    "sequence_seconds",
)


class Model(Protocol):
    """`training`, `validation` and `frames` are (frames,) masks."""

    def fit(
        self, brain: Frames, speech: Speech, training: np.ndarray, validation: np.ndarray, seed: int
    ) -> pd.DataFrame | None: ...

    def predict(self, brain: Frames, frames: np.ndarray) -> np.ndarray:
        """(frames in the mask, outputs), at any offset and scale."""

    def n_parameters(self) -> int: ...

    def state(self) -> dict[str, np.ndarray]: ...

    def restore(self, state: dict[str, np.ndarray]) -> None: ...


@dataclass
class Decoder:
    """`name` is linear, compact or densenet, and `targets` names the target of each output."""

    name: str
    targets: list[str]
    front_end: FrontEnd
    settings: ReconstructionSettings
    seed: int = 0

    def __post_init__(self) -> None:
        self.model = self._new_model()
        self._gain, self._offset = np.ones(len(self.targets)), np.zeros(len(self.targets))

    def fit(self, brain: Frames, speech: Speech, frames: np.ndarray) -> Self:
        """Learn everything from the (frames,) mask `frames`."""
        training, self.validation = speech.timeline.hold_out(frames, 1 - _VALIDATION_SHARE)
        self.curves = self.model.fit(brain, speech, training, self.validation, self.seed)
        # Pearson's r leaves level and range open, so they are set to those of the speech.
        decoded, true = self.model.predict(brain, frames), speech.values[frames]
        spread = decoded.std(axis=0, dtype=float)
        self._gain = true.std(axis=0, dtype=float) / np.where(spread > 0, spread, np.inf)
        self._offset = true.mean(axis=0, dtype=float) - self._gain * decoded.mean(
            axis=0, dtype=float
        )
        return self

    def decode(self, brain: Frames, frames: np.ndarray) -> np.ndarray:
        """(all frames, outputs) in the speech's units. NaN outside the mask and where bad."""
        decoded = np.full((len(frames), len(self.targets)), np.nan, np.float32)
        if (frames := frames & brain.usable).any():
            decoded[frames] = self.model.predict(brain, frames) * self._gain + self._offset
        return decoded

    def apply(self, recording: Recording) -> Signal:
        """The decoded speech of a whole recording, with rows `mel 1`, ..., `envelope 1`."""
        listed = recording.channels.iloc[recording.indices(self.front_end.channels)]
        if unfit := list(listed["name"][listed["reason"] != ""]):
            raise InputError(
                recording.path,
                f"the decoder needs {unfit}, which are marked bad or excluded here.",
                "fit a decoder without them, by setting reconstruction.channels.",
            )
        with tempfile.TemporaryDirectory() as folder:
            self.front_end.write(path := Path(folder, "brain.npy"), [recording])
            brain = Frames(load_signal(path), self.front_end.hop)
            decoded = self.decode(brain, brain.usable)
        names = [
            f"{name} {k + 1 - self.targets.index(name)}" for k, name in enumerate(self.targets)
        ]
        return Signal(decoded.T, self.front_end.rate, names, {recording.name: len(decoded)})

    def save(self, path: PathLike) -> None:
        description = {
            "model": self.name,
            "targets": self.targets,
            "front_end": self.front_end.without(),
            "settings": self.settings.only(*_SAVED_OPTIONS, self.name),
        }
        scale = {"output_gain": self._gain, "output_offset": self._offset}
        save_arrays(path, self.model.state() | scale, description)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        arrays, saved = load_arrays(path)
        if "front_end" not in saved:
            raise InputError(
                path, "it holds no speech decoder.", "use a file from models/reconstruction/."
            )
        front_end = FrontEnd(**merged({"cleaning": AS_FIRST_RELEASED}, saved["front_end"]))
        settings = ReconstructionSettings(**saved["settings"])
        decoder = cls(saved["model"], saved["targets"], front_end, settings)
        decoder._gain, decoder._offset = arrays.pop("output_gain"), arrays.pop("output_offset")
        decoder.model.restore(arrays)
        return decoder

    def _new_model(self) -> Model:
        front = self.front_end
        if self.name == "linear":
            return LaggedRidge(front.rate, self.settings, front.band.clip_sd)
        from ieeg_speech.analyses.reconstruction.networks import VoltageNetwork  # loads torch

        shape = len(front.names), len(self.targets)
        return VoltageNetwork(self.name, shape, front.rate, front.hop, self.settings, self.seed)


def reconstruct_speech(model_file: PathLike, recording: Recording | PathLike) -> Signal:
    """Apply a saved decoder to a recording that has the same channels, at any sufficient rate.

    Returns:
        (outputs, frames): log mel power, LPC coefficients and the envelope, as far as the decoder
        was trained on them. NaN in bad segments.
    """
    decoder = Decoder.load(model_file)
    if not isinstance(recording, Recording):
        front = decoder.front_end
        masks = front.cleaning.robust and front.method != "none"
        recording = Recording(recording, {"keep_channels": front.channels, "mask_held": masks})
    return decoder.apply(recording)
