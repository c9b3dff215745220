"""Peak memory of band power for 128 channels x 30 min x 2048 Hz."""

from timing import peak_gigabytes, report, timed  # isort: skip

import tempfile
from pathlib import Path

import numpy as np

from ieeg_speech.config.inputs import RecordingSettings
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.simulate.brain import background
from ieeg_speech.simulate.writing import shaft_names, write_brainvision

RATE, names = 2048, shaft_names(128)

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "sub-01_task-long_ieeg.vhdr")
    write_brainvision(path, background(128, 30 * RATE, RATE, np.random.default_rng(0)), RATE, names)
    half_minute = path.with_suffix(".eeg").read_bytes()
    with path.with_suffix(".eeg").open("ab") as file:
        file.writelines([half_minute] * 59)
    recording = Recording(path, RecordingSettings(line_frequency=50))
    for method in ("stft", "hilbert"):
        settings = CleaningSettings(), BandPowerSettings()
        seconds = timed(lambda: band_power(recording, names, method, *settings)[0].rate)[0]  # noqa: B023
        report(f"{method} in {seconds:.0f} s", peak_gigabytes(), 1.5, " GB", most=True)
