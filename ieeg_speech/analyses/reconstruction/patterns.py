"""What each branch of the compact network listens to.

A filter also holds whatever cancels other sources, so its weights do not show its own source. Its
pattern, the filter times the covariance or spectrum of the filter's input, does.
"""

import numpy as np
import pandas as pd
from scipy import signal

from ieeg_speech.analyses.reconstruction.decoder import Decoder
from ieeg_speech.analyses.reconstruction.frames import Frames
from ieeg_speech.analyses.reconstruction.networks import VoltageNetwork
from ieeg_speech.analyses.reconstruction.speech import Speech, output_weights
from ieeg_speech.models.compact import CompactNetwork
from ieeg_speech.models.training import batches_of, predict
from ieeg_speech.stats.shifted import standardised
from ieeg_speech.store.results import Results

_SEGMENT_SECONDS = 0.25  # of Welch's method, which gives steps of 4 Hz
_PASSED = 0.1  # of the peak of the power that comes out of a band-pass filter
_MOST_PIECES, _PIECE_SECONDS = 150, 2.0


def interpret(decoder: Decoder, brain: Frames, speech: Speech, training: np.ndarray) -> Results:
    """Patterns from the `training` frames, and importance from those that chose when to stop."""
    model = decoder.model
    assert isinstance(model, VoltageNetwork) and isinstance(model.network, CompactNetwork)
    pieces = list(brain.pieces(training, round(_PIECE_SECONDS * brain.rate)))
    voltage = [brain.read(piece) for piece in pieces[:: -(-len(pieces) // _MOST_PIECES)]]
    importance = _importance(model, brain, speech, decoder.validation, decoder.seed)
    branches, spatial, spectral = [], [], []
    filters = zip(importance, *model.network.filters(), strict=True)
    for branch, (share, weights, taps) in enumerate(filters, start=1):
        contacts = spatial_pattern(voltage, weights, taps)
        spectra = spectral_pattern(voltage, weights, taps, brain.signal.rate)
        spatial.append(contacts.assign(branch=branch, channel=brain.signal.names))
        spectral.append(spectra.assign(branch=branch))
        peak_channel = brain.signal.names[contacts["pattern"].argmax()]
        branches.append((branch, share, peak_channel, _peak_frequency(spectra)))
    columns = ["branch", "importance", "peak_channel", "peak_frequency"]
    return {
        "reconstruction_branches": pd.DataFrame(branches, columns=columns),
        "reconstruction_spatial": pd.concat(spatial),
        "reconstruction_spectral": pd.concat(spectral),
    }


def spatial_pattern(
    voltage: list[np.ndarray], weights: np.ndarray, taps: np.ndarray
) -> pd.DataFrame:
    """A row per channel of the (channels, samples) pieces: `pattern` and `weight`, at most 1."""
    pattern = np.zeros(len(weights))
    for piece in voltage:
        if piece.shape[1] > len(taps):
            in_band = signal.fftconvolve(piece, taps[None], mode="valid", axes=1)
            pattern += in_band @ (weights @ in_band)
    peak = pattern[np.abs(pattern).argmax()] or 1  # Rectifying leaves the sign open.
    scaled = weights * np.sign(peak) / np.abs(weights).max()
    return pd.DataFrame({"pattern": pattern / peak, "weight": scaled.astype(float)})


def spectral_pattern(
    voltage: list[np.ndarray], weights: np.ndarray, taps: np.ndarray, rate: float
) -> pd.DataFrame:
    """A row per `frequency`: `pattern`, the filter's `gain` and its input's `power`, up to 1."""
    size = min(max(round(_SEGMENT_SECONDS * rate), 8), max(piece.shape[1] for piece in voltage))
    long_enough = [weights @ piece for piece in voltage if piece.shape[1] >= size]
    power = np.mean([signal.welch(piece, rate, nperseg=size)[1] for piece in long_enough], axis=0)
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    gain = np.abs(signal.freqz(taps, worN=frequencies, fs=rate)[1])
    curves = pd.DataFrame({"pattern": power * gain, "gain": gain, "power": power}, dtype=float)
    return (curves / curves.max()).assign(frequency=frequencies)


def _peak_frequency(spectra: pd.DataFrame) -> float:
    """Slow activity is so strong that a trace of it, too small to matter, can top the pattern."""
    output = spectra["power"] * spectra["gain"] ** 2
    passed = spectra[~(output < _PASSED * output.max())]
    return float(passed["frequency"].iloc[passed["pattern"].to_numpy().argmax()])


def _importance(
    model: VoltageNetwork, brain: Frames, speech: Speech, frames: np.ndarray, seed: int
) -> np.ndarray:
    """(branches,) estimated Shapley values: the mean rise in r when a branch joins some others.

    Taking out one branch at a time would find no use for any of several that share a source.
    """
    network, runs = model.network, speech.runs[frames]
    assert isinstance(network, CompactNetwork)
    envelopes = predict(network, model.sequences(brain, frames), network.envelopes)
    true = standardised(speech.values[frames], runs) * output_weights(speech.targets)

    def r(branches: np.ndarray) -> float:
        others_at_mean = envelopes * np.isin(np.arange(envelopes.shape[1]), branches)[:, None]
        decoded = predict(network, batches_of((others_at_mean,), 256), network.from_envelopes)
        return float(
            np.vdot(standardised(model.joined(decoded, brain, frames), runs), true) / len(true)
        )

    # A random Latin square puts each branch in each place once; the first place counts for most.
    count, rng = envelopes.shape[1], np.random.default_rng(seed)
    orders = rng.permutation(count)[(np.arange(count)[:, None] + rng.permutation(count)) % count]
    rises = np.zeros(count)
    for order in orders:
        rises[order] += np.diff([r(order[: k + 1]) for k in range(count)], prepend=0)
    return rises / count
