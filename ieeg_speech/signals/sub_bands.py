"""Binned power from normalised sub-bands (Marcu 2020), in a causal and a two-sided form.

A causal filter is not enough for forecasting: whatever smooths across bins makes even noise
predictable. So the causal form measures each bin from that bin's samples alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from ieeg_speech.config.signals import SubBandSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.signals import hilbert
from ieeg_speech.signals.filter_bank import mean_response
from ieeg_speech.signals.line_noise import notch_sections
from ieeg_speech.signals.reference import Positions, reference_matrix

SETTLING_SECONDS = 2.0  # after which the filters have forgotten how they started
_HIGH_PASS = 1.0  # Hz; takes out offset and drift, so that one despiking limit fits all files
_POINTS_PER_BIN = 10  # at which the two-sided form takes the amplitude before smoothing it


@dataclass(frozen=True)
class Voltage:
    """(channels, samples) at `rate` Hz, with the `line_frequency` to remove, if any."""

    data: np.ndarray
    rate: float
    line_frequency: float | None = None


class SubBandPower:
    """High-pass and notch, despike, reference, and average the normalised sub-bands.

    Despiking limits, sound channels and the sub-bands' means are learnt from `examples` alone:
    pieces without NaN that are longer than twice SETTLING_SECONDS.

    Attributes:
        names: The channels after referencing.
        sound: (channels before referencing,) True where the RMS is like that of the others.
    """

    def __init__(
        self,
        examples: Sequence[Voltage],
        names: list[str],
        reference: str,
        causal: bool,
        settings: SubBandSettings,
        positions: Positions | None = None,
    ) -> None:
        self._causal, self._settings = causal, settings
        filtered = [(_filtered(example, causal), example.rate) for example in examples]
        settled = np.hstack([data[:, round(SETTLING_SECONDS * rate) :] for data, rate in filtered])
        lower, median, upper = np.quantile(settled, [0.25, 0.5, 0.75], axis=1, keepdims=True)
        reach = settings.despike_iqr * (upper - lower)
        self._limits = np.array([median - reach, median + reach], np.float32)

        rms = settled.clip(*self._limits, out=settled).std(axis=1)
        least, most = np.median(rms) * np.array(settings.sound_rms)
        self.sound = (rms >= least) & (rms <= most)
        self._reference, self.names = _reference(names, self.sound, reference, positions)

        amplitudes = []
        for data, rate in filtered:
            end = data.shape[1] / rate - SETTLING_SECONDS / 2
            starts = np.arange(SETTLING_SECONDS, end, settings.bin_seconds)
            amplitudes.append(self._amplitudes(data, rate, starts))
        means = np.concatenate(amplitudes, axis=2).mean(axis=2, keepdims=True)
        self._band_means = np.where(means > 0, means, 1)

    def __call__(self, voltage: Voltage, starts: np.ndarray) -> np.ndarray:
        """(len(self.names), bins) for the consecutive bins that begin at `starts` seconds."""
        amplitudes = self._amplitudes(_filtered(voltage, self._causal), voltage.rate, starts)
        return np.asarray((amplitudes / self._band_means).mean(axis=0))

    def _amplitudes(self, filtered: np.ndarray, rate: float, starts: np.ndarray) -> np.ndarray:
        clean = self._reference @ filtered.clip(*self._limits)
        measure = amplitudes_within_bins if self._causal else smoothed_amplitudes
        return measure(clean, rate, starts, self._settings)


def amplitudes_within_bins(
    data: np.ndarray, rate: float, starts: np.ndarray, settings: SubBandSettings
) -> np.ndarray:
    """(channels, samples) -> (sub-bands, channels, bins): each bin's own Hamming spectrum."""
    length = int(settings.bin_seconds * rate + 1e-6)
    # Frequencies are set in Hz, and not by an FFT's grid, so that all rates share their sub-bands.
    low, high = settings.band
    count = max(int((high - low) * settings.bin_seconds + 1e-6), 1)
    centres = low + (np.arange(count) + 0.5) * (high - low) / count
    taper = signal.get_window("hamming", length)
    waves = np.exp(-2j * np.pi * centres[:, None] * np.arange(length) / rate) * taper / taper.sum()
    # Detrending the waves detrends every bin, and keeps strong slow rhythms from leaking in.
    waves = signal.detrend(waves).astype(np.complex64)
    bins = data[:, np.ceil(starts * rate - 1e-6).astype(int)[:, None] + np.arange(length)]
    return np.moveaxis(np.abs(bins @ waves.T), 2, 0)


def smoothed_amplitudes(
    data: np.ndarray, rate: float, starts: np.ndarray, settings: SubBandSettings
) -> np.ndarray:
    """(channels, samples) -> (sub-bands, channels, bins): Hilbert amplitude, smoothed, binned."""
    step = settings.bin_seconds / _POINTS_PER_BIN
    half = round(settings.smoothing_seconds / step / 2)
    smoothing = np.hamming(2 * half + 1)
    weights = np.convolve(smoothing / smoothing.sum(), np.ones(_POINTS_PER_BIN) / _POINTS_PER_BIN)
    times = starts[0] + step * (np.arange(-half, len(starts) * _POINTS_PER_BIN + half) + 0.5)
    bands = []
    for centre, width in zip(*hilbert.filter_bank(settings.band), strict=True):
        amplitude = mean_response(data, rate, times, np.array([centre]), np.array([width]))
        around = np.lib.stride_tricks.sliding_window_view(amplitude, len(weights), axis=1)
        bands.append(around[:, ::_POINTS_PER_BIN] @ weights)
    return np.stack(bands)


def _filtered(voltage: Voltage, causal: bool) -> np.ndarray:
    """(channels, samples) float32 microvolts without drift and hum."""
    rate, line = voltage.rate, voltage.line_frequency
    sections = [signal.butter(2, _HIGH_PASS, "highpass", fs=rate, output="sos")]
    sections += notch_sections(line, rate)
    run = signal.sosfilt if causal else signal.sosfiltfilt
    microvolts = 1e6 * (voltage.data - voltage.data[:, :1])  # An offset would ring like a step.
    return np.asarray(run(np.vstack(sections), microvolts), dtype=np.float32)


def _reference(
    names: list[str], sound: np.ndarray, kind: str, positions: Positions | None
) -> tuple[np.ndarray, list[str]]:
    """Like `reference_matrix`, but the common average holds the sound channels only."""
    matrix, new_names = reference_matrix(names, kind, positions)
    if kind == "average":
        if sound.sum() < 2:
            raise NotApplicable("Fewer than two channels are sound enough for a common average.")
        matrix = np.eye(len(names)) - sound / sound.sum()
    if not new_names:
        raise NotApplicable(f"The {kind} reference leaves none of the usable channels.")
    return matrix.astype(np.float32), new_names
