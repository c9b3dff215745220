"""From recordings to what a decoder reads. It is saved with the decoder, for new recordings."""

from collections.abc import Iterable, Sequence
from typing import Literal, Self

import numpy as np

from ieeg_speech.analyses.reconstruction.frames import count_frames, frame_rate, require_rate
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.config.section import Features, Section
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power, require_band, stored_channels
from ieeg_speech.signals.causal import causal_voltage, trailing_band_power
from ieeg_speech.signals.cleaning import Cleaner
from ieeg_speech.signals.reference import chosen_reference, reference_matrix
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.streamed import streamed


class FrontEnd(Section):
    """Only the chosen channels are read, so no other contact slips in through the reference."""

    method: Literal["voltage"] | Features
    channels: list[str]
    rate: float
    """Frames per second."""
    voltage_hop: int
    """Samples of voltage per frame."""
    causal: bool
    cleaning: CleaningSettings
    band: BandPowerSettings
    positions: dict[str, list[float]] | None = None
    """Those by which contacts were paired, so that every recording gives the same pairs."""

    @classmethod
    def plan(
        cls,
        reads_voltage: bool,
        recordings: Sequence[Recording],
        channels: list[str],
        settings: ReconstructionSettings,
        cleaning: CleaningSettings,
        band: BandPowerSettings,
    ) -> Self:
        rate, stored = frame_rate(recordings, settings), settings.features == "none"
        slowest = min(settings.voltage_rate, *(recording.rate for recording in recordings))
        # A spatial filter is a learnt reference.
        kind = (
            "none"
            if reads_voltage or stored
            else chosen_reference(cleaning.reference, len(channels))
        )
        paired = cleaning.robust and kind in ("bipolar", "laplacian")
        return cls(
            method="voltage" if reads_voltage and not stored else settings.features,
            channels=channels,
            rate=rate,
            voltage_hop=max(int(slowest / rate + 0.05), 1),  # 999.4 Hz counts as 1000
            causal=settings.causal,
            cleaning=cleaning.model_copy(update={"reference": kind}),
            positions=recordings[0].places() if paired else None,
            band=band.model_copy(update={"rate": rate} | ({"clip_sd": None} if stored else {})),
        )

    @property
    def hop(self) -> int:
        """Samples per frame in what it writes."""
        return self.voltage_hop if self.method == "voltage" else 1

    @property
    def names(self) -> list[str]:
        """The channels after referencing."""
        return reference_matrix(self.channels, self.cleaning.reference, self.positions)[1]

    def write(self, path: PathLike, recordings: Sequence[Recording]) -> None:
        """Save the runs end to end, as one signal."""
        runs = {run.name: count_frames(run, self.rate) * self.hop for run in recordings}
        chunks = (chunk for recording in recordings for chunk in self._chunks(recording))
        with streamed(path, chunks, self.rate * self.hop, self.names, runs):
            pass

    def _chunks(self, recording: Recording) -> Iterable[np.ndarray]:
        if self.method == "none":
            require_rate(recording, self.rate)
            return [stored_channels(recording, self.channels).data]
        if self.method != "voltage" and not self.causal:
            power, _ = band_power(
                recording, self.channels, self.method, self.cleaning, self.band, self.positions
            )
            return [power.data]

        hop, rate = self.voltage_hop, self.rate * self.voltage_hop
        self._require(recording, rate)
        n_samples = count_frames(recording, self.rate) * hop
        voltage = causal_voltage(recording, self.channels, rate, n_samples, self.cleaning.notch)
        if self.method == "voltage":
            return voltage
        matrix = reference_matrix(self.channels, self.cleaning.reference, self.positions)[0]
        reference = matrix.astype(np.float32)
        return [trailing_band_power((reference @ chunk for chunk in voltage), rate, hop, self.band)]

    def _require(self, recording: Recording, rate: float) -> None:
        # It knows what the reference and the notch need.
        Cleaner(recording, self.channels, self.cleaning, self.positions)
        if recording.rate < rate - 0.05 * self.rate:
            raise InputError(
                recording.path,
                f"its rate is {recording.rate:g} Hz, and the decoder reads {rate:g} Hz.",
                "lower reconstruction.voltage_rate or reconstruction.rate, and fit it again.",
            )
        if self.method != "voltage":
            require_band(recording, self.band.band)
            if self.band.band[1] >= rate / 2:
                raise InputError(
                    recording.path,
                    f"the band ends at {self.band.band[1]:g} Hz, and it is read at {rate:g} Hz.",
                    "raise reconstruction.voltage_rate, or lower the band.",
                )
