"""Single jobs on 30 minutes and on 5 hours of 100 channels: long_study.py [job ...]

The words are a podcast's, ten times over, with new names for the rare ones so that the vocabulary
grows. The simulated brain follows their length and their vectors, so that every control runs.
"""

from timing import peak_gigabytes, report  # isort: skip

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import soundfile

from ieeg_speech.analyses.compression.analysis import compression_analysis
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import TargetSource
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.units import units_per_fold
from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.analyses.recordings.sync import save_audio
from ieeg_speech.analyses.timing.analysis import time_course, timing_problem
from ieeg_speech.analyses.timing.settings import TimingSettings
from ieeg_speech.inputs.audio import open_audio_file
from ieeg_speech.language.phones import phone_table
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.signals.sound import cochlear_envelope
from ieeg_speech.stimulus.spaces import describe
from ieeg_speech.stimulus.spectrogram import spectrogram
from ieeg_speech.store.clock import Clock
from ieeg_speech.store.results import load_results, save_results
from ieeg_speech.store.signal import Signal, load_pooled, load_signal, save_signal

SECONDS, RATE, CHANNELS, DIMENSIONS = 1800, 100, 100, 100
# One epoch takes as much memory as many, and time in proportion.
SETTINGS = DecodingSettings.model_validate({"cnn": {"epochs": 1}})


def simulate(folder: Path, n_runs: int) -> None:
    from podcast import Podcast

    heard, rng, runs = Podcast(SECONDS), np.random.default_rng(0), [*map(str, range(n_runs))]
    rare = heard.words.groupby("word")["word"].transform("size").eq(1) & heard.words["kept"]
    words = pd.concat(
        heard.words.assign(recording=run, word=heard.words["word"] + np.where(rare, run, ""))
        for run in runs
    ).reset_index(drop=True)
    phones = phone_table(heard.words, None, "en")[0]
    tables = {"words": words, "phones": pd.concat(phones.assign(recording=run) for run in runs)}
    save_results(folder / "words.json", tables)
    types = words["word"].factorize()[0]
    vectors = rng.standard_normal((types.max() + 1, DIMENSIONS), np.float32)[types]
    WordValues(words, vectors).save(folder / "vectors.npz")
    for run, own in zip(runs, np.split(vectors, n_runs), strict=True):
        data = rng.standard_normal((CHANNELS, heard.n_samples), np.float32)
        lengths = heard.words["word"].str.len().to_numpy() / 10
        for channel, heights in zip(data, [lengths, *(own.T[:4] / 5)], strict=False):
            channel += np.convolve(heard.pulses(heights), np.ones(30))[: len(channel)]
        for name, rows in (("power", data), ("sound", heard.loudness[None])):
            names = [f"C{number}" for number in range(len(rows))]
            save_signal(folder / f"{name}-{run}.npy", Signal(rows, RATE, names, {run: len(data.T)}))


def pooled(folder: Path, name: str) -> Signal:
    return load_pooled(sorted(folder.glob(f"{name}-*.npy")))


def study(folder: Path) -> tuple[pd.DataFrame, Trials, Input]:
    speech, signal = load_results(folder / "words.json"), pooled(folder, "power")
    sound, words = pooled(folder, "sound"), speech["words"]
    stimulus = describe(words, signal, speech["phones"], sound, sound)
    return words, Trials.from_words(words, SETTINGS, by_stimulus=False), Input(signal, stimulus, 2)


def decoder(model: str, of_vectors: bool, folder: Path) -> None:
    _, trials, own = study(folder)
    target: TargetSource = WordValues.load(folder / "vectors.npz") if of_vectors else "syllables"
    decode(Problem(trials, {"01": own}, target, "strict", SETTINGS, 0), model)


def timing(folder: Path) -> None:
    (words, _, own), settings = study(folder), TimingSettings()
    time_course(timing_problem(words, own, "syllables", SETTINGS, settings, 0), settings)


def units(folder: Path) -> None:
    _, trials, own = study(folder)
    units_per_fold(own.signal, trials, "01", "pca", SETTINGS, CompressionSettings(), 2, 0)


def autoencoder(folder: Path) -> None:
    settings = CompressionSettings.model_validate({"training": {"epochs": 1}})
    compression_analysis(pooled(folder, "power"), "lstm_ae", settings, 2, 0)


def envelope(folder: Path) -> None:
    envelope_test(pooled(folder, "power"), pooled(folder, "sound"), EnvelopeSettings(), 0, 2)


def audio(folder: Path) -> None:
    """As a single run: from the file to the envelope and the spectrogram."""
    seconds, rng = SECONDS * len([*folder.glob("power-*.npy")]), np.random.default_rng(0)
    with soundfile.SoundFile(folder / "a.wav", "w", 16_000, 1) as file:
        for _ in range(seconds):
            file.write(rng.integers(-999, 999, 16_000, np.int16))
    recording: Any = SimpleNamespace(name="run", duration=seconds)
    save_audio(folder / "a.npy", open_audio_file(folder / "a.wav"), Clock(1, 1e-5), recording)
    sound = load_signal(folder / "a.npy")
    cochlear_envelope(sound.data[0], sound.rate)
    spectrogram(sound)


JOBS: dict[str, Callable[[Path], None]] = {
    "syllables": partial(decoder, "linear", False),
    "vectors": partial(decoder, "linear", True),
    "cnn": partial(decoder, "cnn", False),
    **{job.__name__: job for job in (timing, units, autoencoder, envelope, audio)},
}


def cost(job: Callable[[Path], None], folder: Path) -> tuple[float, float]:
    job(folder)
    return time.process_time(), peak_gigabytes()


def alone(job: Callable[[Path], None], folder: Path) -> tuple[float, float]:
    """CPU seconds and gigabytes, in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
        return process.submit(cost, job, folder).result()


with tempfile.TemporaryDirectory() as short, tempfile.TemporaryDirectory() as long:
    for folder, count in ((short, 1), (long, 10)):
        alone(partial(simulate, n_runs=count), Path(folder))
    for name in sys.argv[1:] or JOBS:
        (usual, _), (seconds, peak) = (alone(JOBS[name], Path(folder)) for folder in (short, long))
        report(f"{name}, {usual:.1f} s to {seconds:.0f} s", seconds / usual, 15, most=True)
        report(f"{name}, on 5 hours", peak, 4, " GB", most=True)
