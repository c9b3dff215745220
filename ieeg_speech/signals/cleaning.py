"""From raw to clean voltage: the reference and the notch."""

import numpy as np
from scipy import fft

from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.signals.chunks import Voltage
from ieeg_speech.signals.reference import (
    Positions,
    average_weights,
    chosen_reference,
    reference_matrix,
)
from ieeg_speech.signals.spectra import loud_levels

_NOTCH_HALF_WIDTH = 1.5  # Hz


def notch(chunk: np.ndarray, rate: float, line_frequency: float) -> np.ndarray:
    """Remove the line frequency and all harmonics from (channels, samples), without delay."""
    frequencies = fft.rfftfreq(chunk.shape[1], 1 / rate)
    nearest = np.maximum(np.round(frequencies / line_frequency), 1) * line_frequency
    gain = 1 - np.exp(-(((frequencies - nearest) / _NOTCH_HALF_WIDTH) ** 4))
    return np.asarray(fft.irfft(fft.rfft(chunk) * gain.astype(chunk.dtype), chunk.shape[1]))


def montage(
    recording: Voltage,
    good: list[str],
    settings: CleaningSettings,
    positions: Positions | None = None,
) -> tuple[str, np.ndarray, list[str]]:
    """The reference in use, and its `reference_matrix`. Positions default to the recording's."""
    kind = chosen_reference(settings.reference, recording.n_contacts, len(good))
    if positions is None and settings.robust and kind in ("bipolar", "laplacian"):
        positions = recording.places()
    return kind, *reference_matrix(good, kind, positions)


class Cleaner:
    """Turns chunks of a recording's good channels into clean microvolts. Making one reads none.

    Attributes:
        reference: The one in use, never `auto`.
        made_from: (names, good) True for the contacts that a channel cannot do without.
    """

    def __init__(
        self,
        recording: Voltage,
        good: list[str],
        settings: CleaningSettings,
        positions: Positions | None = None,
    ) -> None:
        require_channels(recording, good)
        self.reference, matrix, self.names = montage(recording, good, settings, positions)
        is_average = self.reference == "average"
        self.made_from = np.eye(len(good), dtype=bool) if is_average else matrix != 0
        self._weighed = (recording, good) if is_average and settings.robust else None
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
        self._shares = np.full(len(good), 1 / len(good)) if is_average else None
        self._rate = recording.rate
        self._line_frequency = recording.line_frequency if settings.notch else None

    def weigh(self, band: tuple[float, float]) -> None:
        """Keep a channel that is loud in this band from spreading through the common average."""
        if self._weighed:
            self._shares = average_weights(loud_levels(*self._weighed, band))

    def __call__(self, volts: np.ndarray) -> np.ndarray:
        """(good channels, samples) -> (len(self.names), samples) float32."""
        # A large offset would use up the digits of float32.
        clean = np.empty(volts.shape, np.float32)
        np.subtract(volts, volts.mean(axis=1, keepdims=True), out=clean)
        if self._shares is None:
            clean = self._matrix @ clean
        else:
            clean -= self._shares.astype(np.float32) @ clean
        clean *= 1e6
        return notch(clean, self._rate, self._line_frequency) if self._line_frequency else clean


def require_channels(recording: Voltage, good: list[str]) -> None:
    if not good:
        kinds = sorted(set(recording.channels["type"]))
        raise InputError(
            recording.path,
            f"it has no good brain channel among its types {kinds}.",
            "check `type` and `status` in channels.tsv, or set recordings.channel_types.",
        )
