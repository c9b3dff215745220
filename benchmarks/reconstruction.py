"""Causal `compact` against real time, and peak memory when it trains on an hour at 2048 Hz."""

from timing import report, timed  # isort: skip

import argparse
import multiprocessing
import re
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.decoder import Decoder
from ieeg_speech.analyses.reconstruction.fitting import fit_and_decode
from ieeg_speech.analyses.reconstruction.frames import Frames, count_frames
from ieeg_speech.analyses.reconstruction.front_end import FrontEnd
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.targets import RunSound, prepare_speech
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.inputs.audio import AUDIO_RATE
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.simulate import layout, writing
from ieeg_speech.store.signal import Signal, load_signal

RATE, HOUR = 2048, 3600
# Later epochs take time, and no more memory.
SETTINGS = ReconstructionSettings.model_validate(
    {"causal": True, "compact": {"training": {"epochs": 1}}}
)


def noise_recording(folder: Path, run: int, n_channels: int, seconds: int) -> Path:
    """Neither speed nor memory depends on what the samples hold."""
    microvolts = np.random.default_rng(run).integers(-99, 99, (n_channels, seconds * RATE), np.int8)
    channels = pd.DataFrame({"name": writing.shaft_names(n_channels), "type": "SEEG"})
    path = layout.recording_path(folder, "01", "noise", run)
    writing.write_recording(path, microvolts, RATE, channels)
    return path


def front_end_for(recording: Recording) -> FrontEnd:
    names = list(recording.channels["name"])
    return FrontEnd.plan(
        True, [recording], names, SETTINGS, CleaningSettings(), BandPowerSettings()
    )


def real_time_factor(path: Path) -> float:
    """From the raw file to all 91 outputs, preprocessing included."""
    recording, targets = Recording(path), ["mel"] * 80 + ["lpc"] * 10 + ["envelope"]
    decoder = Decoder("compact", targets, front_end_for(recording), SETTINGS)
    return recording.duration / timed(lambda: decoder.apply(recording), repeats=3)[0]


def training_gigabytes(path: Path) -> float:
    """Targets, voltage, training, patterns and folds in one process; the workflow takes three."""
    recording, rng = Recording(path), np.random.default_rng(0)
    audio = Signal(rng.random((1, HOUR * AUDIO_RATE), np.float32), AUDIO_RATE, ["audio"], {})
    envelope = Signal(rng.random((1, HOUR * 100)), 100, ["envelope"], {})
    sounds = [RunSound(count_frames(recording, SETTINGS.rate), envelope, audio)]
    speech, _ = prepare_speech(sounds, SETTINGS.rate, SETTINGS)
    del audio, sounds
    front_end, stored = front_end_for(recording), path.with_name("voltage.npy")
    front_end.write(stored, [recording])
    decoder = Decoder("compact", speech.targets.tolist(), front_end, SETTINGS)
    fit_and_decode(decoder, Frames(load_signal(stored), front_end.hop), speech)
    # getrusage would count the parent's peak too.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e9


def in_new_process(measure: Callable[[Path], float], path: Path) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, path).result()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, default=6, help="in the hour (default: 6)")
    n_channels = parser.parse_args().channels
    with tempfile.TemporaryDirectory() as folder:
        factor = real_time_factor(noise_recording(Path(folder), 1, 6, 120))
        report("causal compact, 6 channels, against real time", factor, 50)
        peak = in_new_process(
            training_gigabytes, noise_recording(Path(folder), 2, n_channels, HOUR)
        )
        report(f"peak memory, an hour of {n_channels} channels", peak, 2, " GB", most=True)
