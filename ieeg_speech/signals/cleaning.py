"""Referencing and the notch filter."""

import re

import numpy as np
from scipy import fft

from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.signals.chunks import Voltage

_NOTCH_HALF_WIDTH = 1.5  # Hz


def reference_matrix(names: list[str], kind: str) -> tuple[np.ndarray, list[str]]:
    """The (new, old) matrix that re-references good channels, and the new channels' names.

    Neighbours have the same name but for consecutive numbers, so no pair spans a bad contact.
    A Laplacian at the end of a shaft uses its one neighbour.
    """
    identity = np.eye(len(names))
    if kind == "none":
        return identity, names
    if kind == "average":
        return (identity - 1 / len(names), names) if len(names) > 1 else (identity[:0], [])
    matches = (re.fullmatch(r"(.*?)(\d+)", name) for name in names)
    contacts = {(match[1], int(match[2])): row for row, match in enumerate(matches) if match}
    rows = {}
    for (shaft, number), row in contacts.items():
        steps = (1,) if kind == "bipolar" else (-1, 1)
        beside = [contacts[key] for step in steps if (key := (shaft, number + step)) in contacts]
        if beside:
            name = f"{names[row]}-{names[beside[0]]}" if kind == "bipolar" else names[row]
            rows[name] = identity[row] - identity[beside].mean(axis=0)
    return np.array(list(rows.values())), list(rows)


def notch(chunk: np.ndarray, rate: float, line_frequency: float) -> np.ndarray:
    """Remove the line frequency and all harmonics from (channels, samples), without delay."""
    frequencies = fft.rfftfreq(chunk.shape[1], 1 / rate)
    nearest = np.maximum(np.round(frequencies / line_frequency), 1) * line_frequency
    gain = 1 - np.exp(-(((frequencies - nearest) / _NOTCH_HALF_WIDTH) ** 4))
    return np.asarray(fft.irfft(fft.rfft(chunk) * gain.astype(chunk.dtype), chunk.shape[1]))


class Cleaner:
    """Turns chunks of a recording's good channels into clean microvolts."""

    def __init__(self, recording: Voltage, good: list[str], settings: CleaningSettings) -> None:
        require_channels(recording, good)
        matrix, self.names = reference_matrix(good, settings.reference)
        if not self.names:
            raise InputError(
                recording.path,
                f"the {settings.reference} reference leaves none of the channels {good[:5]}.",
                "choose another cleaning.reference. Shaft contacts need names like LA1, LA2.",
            )
        if settings.notch and recording.line_frequency is None:
            raise InputError(
                recording.path,
                "its JSON sidecar gives no PowerLineFrequency.",
                "set recordings.line_frequency to 50 or 60, or cleaning.notch to false.",
            )
        self._matrix = matrix.astype(np.float32)
        self._rate = recording.rate
        self._line_frequency = recording.line_frequency if settings.notch else None

    def __call__(self, volts: np.ndarray) -> np.ndarray:
        """(good channels, samples) -> (len(self.names), samples) float32."""
        # A large offset would use up the digits of float32.
        centred = (volts - volts.mean(axis=1, keepdims=True)).astype(np.float32)
        clean = (self._matrix * np.float32(1e6)) @ centred
        return notch(clean, self._rate, self._line_frequency) if self._line_frequency else clean


def require_channels(recording: Voltage, good: list[str]) -> None:
    if not good:
        kinds = sorted(set(recording.channels["type"]))
        raise InputError(
            recording.path,
            f"it has no good brain channel among its types {kinds}.",
            "check `type` and `status` in channels.tsv, or set recordings.channel_types.",
        )
