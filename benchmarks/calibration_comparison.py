"""`comparison` on simulated brains that hear the real Dutch reading, with whisper-tiny.

The brains follow sources of their own: Whisper's units from plain 30 s windows, without the
workflow's cross-fades or components, and three other spectrograms than the baseline.

Run: python benchmarks/calibration_comparison.py [brains of each kind] [folder for the layers]
"""

from timing import REAL, report  # isort: skip

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from null_brains import RATE, as_recorded, background, unit
from scipy.ndimage import gaussian_filter1d
from scipy.signal import oaconvolve, resample_poly, stft
from transformers import AutoFeatureExtractor, AutoModel

from ieeg_speech.analyses.comparison.analysis import Fits, fit_layers, tables
from ieeg_speech.analyses.comparison.extract import sound_layers
from ieeg_speech.analyses.comparison.layers import Layer, baseline, layer_of
from ieeg_speech.analyses.comparison.pairs import Scored
from ieeg_speech.analyses.comparison.settings import ComparisonSettings
from ieeg_speech.inputs.audio import AUDIO_RATE, open_audio_file
from ieeg_speech.models.pca import scaled_components
from ieeg_speech.stimulus.layers import SoundLayers
from ieeg_speech.stimulus.spectrogram import fine_spectrogram, spectrogram
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.signal import Signal

BRAINS = int(sys.argv[1]) if sys.argv[1:] else 100
CACHE = Path(sys.argv[2] if sys.argv[2:] else tempfile.mkdtemp())
CHANNELS, ALPHA, RUN, WHISPER = 3, 0.05, "run-0", Path(sys.prefix, "whisper-tiny")
AUDIO = open_audio_file(REAL / "dutch-reading/reading.flac")
SOUND = AUDIO.load()
LENGTH, HEARD = len(SOUND) * RATE // AUDIO_RATE, Signal(SOUND[None], AUDIO_RATE, [""], {RUN: 0})
rng = np.random.default_rng(0)


def layers(like: Signal) -> Iterator[Layer]:
    mel = scaled_components(fine_spectrogram(HEARD).data.T, 50).T
    envelope = like.with_data(resample_poly(np.abs(SOUND), RATE, AUDIO_RATE)[None, :LENGTH], [""])
    yield baseline(like.with_data(mel, list(map(str, range(50)))), envelope, like)
    for space, seed in [("whisper", None), ("untrained_whisper", 0)]:
        if not (path := CACHE / f"{space}.npz").exists():
            runs = [(RUN, LENGTH / RATE, AUDIO, Clock())]
            sound_layers(WHISPER, runs, range(5), 50, seed).save(path)
        model = SoundLayers.load(path)
        yield from (layer_of(space, k, model.along(like, str(k)), like) for k in range(5))


def fitted(drives: list[np.ndarray], r: np.ndarray) -> Fits:
    """A channel for each drive, which it follows with about that r. Three share their noise."""
    noise = np.vstack([background(rng, CHANNELS, LENGTH) for _ in drives[::CHANNELS]])
    data = unit(noise[: len(r)]) + (r / np.sqrt(1 - r**2))[:, None] * unit(np.array(drives))
    signal, _ = as_recorded([data], [np.zeros(LENGTH)])
    return fit_layers(signal, layers(signal), ComparisonSettings())


def each_brain(fits: Fits, size: int, guarded: bool = True) -> Iterator[dict[str, pd.DataFrame]]:
    for own in (slice(first, first + size) for first in range(0, len(fits.channels), size)):
        parts = []
        for fit in fits.layers:
            beyond = fit.trf.beyond[:, own] + 1e3 * (not guarded)
            trf = Scored(fit.trf.r[:, own], beyond)
            parts.append(replace(fit, r=fit.r[:, own], peaks=fit.peaks[:, own], trf=trf))
        yield tables(replace(fits, layers=parts, channels=fits.channels[own]), [], ALPHA)


def beats(found: dict[str, pd.DataFrame], rival: str) -> bool:
    pairs = found["comparison_pairs"]
    return bool(
        pairs["significant"][(pairs["space"] == "whisper") & (pairs["rival"] == rival)].any()
    )


@torch.no_grad()
def plain_whisper() -> tuple[np.ndarray, np.ndarray]:
    """(layers, frames at 50 Hz, units), and its own (bands, samples) log-mel input."""
    reader, model = (
        AutoFeatureExtractor.from_pretrained(WHISPER),
        AutoModel.from_pretrained(WHISPER),
    )
    pieces = np.split(SOUND, range(30 * AUDIO_RATE, len(SOUND), 30 * AUDIO_RATE))
    mels = [reader(p, sampling_rate=AUDIO_RATE, return_tensors="pt").input_features for p in pieces]
    states = [torch.cat(model.encoder(m, output_hidden_states=True).hidden_states) for m in mels]
    return torch.cat(states, 1).numpy(), torch.cat(mels, 2)[0, :, :LENGTH].numpy()


def planted_layers(states: np.ndarray) -> None:
    """Each brain is one channel: a random mix of one layer's z-scored units, at one lag."""
    units, frames = unit(states.swapaxes(1, 2)), np.arange(states.shape[1])
    for r in (0.2, 0.4):
        layer, lag = np.arange(BRAINS) % 5, 20 * rng.integers(-10, 31, BRAINS)
        drives = [
            np.interp(np.arange(LENGTH) / 2 - ms / 20, frames, rng.normal(size=384) @ units[k])
            for k, ms in zip(layer, lag, strict=True)
        ]
        found = list(each_brain(fitted(drives, np.full(BRAINS, r)), 1))
        best = pd.concat(
            [f["comparison"].query("space == 'whisper'").nlargest(1, "r") for f in found]
        )
        off, late = np.abs(best["layer"] - layer), np.abs(best["lag_ms"] - lag)
        right = (off <= 1) & (late == 0) & best["significant"]
        report(f"Planted at r = {r}: layer or neighbour, and lag", 100 * right.mean(), 90, "%")
        print(
            f"  the very layer {(off == 0).mean():.0%}, lag within 20 ms {(late <= 20).mean():.0%}"
        )
        for rival in ("spectrogram", "untrained_whisper"):
            wins = pd.Series([beats(f, rival) for f in found]).groupby(layer).mean()
            print(f"  beats {rival}, by layer: {wins.round(2).tolist()}")


def spectrogram_brains(log_mel: np.ndarray) -> None:
    """Smooth tuning to frequency, with one or two phases in time that peak after 40 to 400 ms."""
    amplitude = np.abs(stft(SOUND, AUDIO_RATE, nperseg=320)[2])[:128, :LENGTH]
    sources = [log_mel, np.nan_to_num(spectrogram(HEARD).data), amplitude]
    sources, seconds, drives = [unit(bands) for bands in sources], np.arange(200) / RATE, []
    for number in range(BRAINS * CHANNELS):
        bands, drive = sources[number // CHANNELS % 3], np.zeros(LENGTH)
        for sign in (1, -rng.uniform(0, 0.8)):
            distance = (np.linspace(0, 1, len(bands)) - rng.uniform()) / rng.uniform(0.03, 0.3)
            peak = np.exp(rng.uniform(np.log(0.04), np.log(0.4)))
            kernel = (seconds * np.exp(-seconds / peak)) ** 3
            drive += sign * unit(oaconvolve(np.exp(-(distance**2)) @ bands, kernel)[:LENGTH])
        drives.append(drive)
    fits = fitted(drives, np.resize([0.15, 0.3, 0.6], len(drives)))
    wins = [beats(found, "spectrogram") for found in each_brain(fits, CHANNELS)]
    report("Whisper beats the spectrogram in its own brains", 100 * np.mean(wins), 5, "%", True)
    wins = [beats(found, "spectrogram") for found in each_brain(fits, CHANNELS, False)]
    print(f"  without the test on its residuals: {np.mean(wins):.0%}")
    at_one_lag = [fit.r.max(axis=0) for fit in fits.layers]
    higher = np.max(at_one_lag[1:6], axis=0) > at_one_lag[0]
    print(f"  channels in which Whisper has the higher r at a single lag: {higher.mean():.0%}")


def onset_brains() -> None:
    """Responses to sound after silence, each with its own band, threshold, pause and latency."""
    amplitude, drives = np.abs(stft(SOUND, AUDIO_RATE, nperseg=320)[2])[:128, :LENGTH], []
    for _ in range(BRAINS):
        distance = (np.linspace(0, 1, 128) - rng.uniform(0, 0.5)) / rng.uniform(0.1, 0.4)
        level = gaussian_filter1d(np.exp(-(distance**2)) @ amplitude, rng.uniform(1, 4))
        audible = np.flatnonzero(level > rng.uniform(0.1, 0.4) * level.mean())
        onsets = audible[1:][np.diff(audible) > rng.uniform(0.1, 0.4) * RATE]
        seconds = np.arange(RATE) / RATE
        kernel = (seconds * np.exp(-seconds / rng.uniform(0.04, 0.12))) ** 3
        drives.append(oaconvolve(np.bincount(onsets, minlength=LENGTH), kernel)[:LENGTH])
    r = np.resize([0.3, 0.6], BRAINS)
    fits = fitted(drives, r)
    for rival, guarded in [
        ("spectrogram", True),
        ("spectrogram", False),
        ("untrained_whisper", True),
    ]:
        wins = pd.Series([beats(found, rival) for found in each_brain(fits, 1, guarded)])
        without = "" if guarded else ", without the test on its residuals"
        print(f"Onsets: Whisper beats {rival}{without}, by r: {wins.groupby(r).mean().to_dict()}")


def noise_brains() -> None:
    """A channel each of plain background, of a strong random walk, and of spikes."""
    drives = []
    for _ in range(BRAINS):
        spikes = oaconvolve(rng.random(LENGTH) < 0.002, np.hanning(15))[:LENGTH]
        drives += [spikes, rng.normal(size=LENGTH).cumsum(), spikes]
    found = list(each_brain(fitted(drives, np.resize([0, 0.98, 0.7], len(drives))), CHANNELS))
    for name in ("comparison", "comparison_pairs"):
        share = np.mean([own[name]["significant"].any() for own in found])
        report(f"Any finding in {name} of noise", 100 * share, 5, "%", most=True)


if __name__ == "__main__":
    states, log_mel = plain_whisper()
    planted_layers(states)
    spectrogram_brains(log_mel)
    onset_brains()
    noise_brains()
