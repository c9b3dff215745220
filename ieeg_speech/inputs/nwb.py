"""NWB files, through the optional pynwb. Time zero is the first voltage sample."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pynwb import NWBHDF5IO

from ieeg_speech.errors import InputError

_VOLTAGE_NAMES = ("ieeg", "electricalseries", "ecog", "seeg", "eeg")


def open_voltage(
    path: Path,
) -> tuple[list[str], float, int, Callable[[list[int], int, int], np.ndarray]]:
    """Channel names (empty where the file has none), rate, length and a reader."""
    series = _voltage_series(path)
    n_samples, n_channels = series.data.shape
    names = [""] * n_channels
    if hasattr(series, "electrodes"):
        table = series.electrodes.table
        for column in ("label", "name", "channel_name"):
            if column in table.colnames:
                names = [str(table[column][row]) for row in series.electrodes.data[:]]
    per_channel = getattr(series, "channel_conversion", None)
    gains = series.conversion * (np.ones(n_channels) if per_channel is None else per_channel[:])

    def read(picks: list[int], start: int, stop: int) -> np.ndarray:
        return (series.data[start:stop][:, picks] * gains[picks] + series.offset).T

    return names, _timing(series, path)[1], n_samples, read


def open_series(path: Path, name: str) -> tuple[Any, float, float] | None:
    """A series such as the microphone: lazy samples, rate, and start on the recording's clock."""
    series = _acquisition(path)[1].get(name)
    if series is None:
        return None
    start, rate = _timing(series, path)
    return series.data, rate, start - _timing(_voltage_series(path), path)[0]


@cache
def _acquisition(path: Path) -> tuple[NWBHDF5IO, dict[str, Any]]:
    """The open file is kept with its series, because their data is read lazily."""
    file = NWBHDF5IO(path, "r", load_namespaces=True)
    return file, dict(file.read().acquisition)


def _voltage_series(path: Path) -> Any:
    stored = _acquisition(path)[1]
    found = [series for name, series in stored.items() if name.lower() in _VOLTAGE_NAMES]
    found = found or [series for series in stored.values() if hasattr(series, "electrodes")]
    if len(found) != 1:
        raise InputError(
            path,
            f"it is not clear which of the series {sorted(stored)} holds the voltage.",
            "name that series iEEG.",
        )
    return found[0]


def _timing(series: Any, path: Path) -> tuple[float, float]:
    """Start in seconds, and rate."""
    if series.rate:
        return float(series.starting_time), float(series.rate)
    times = series.timestamps[:]
    rate = (len(times) - 1) / (times[-1] - times[0])
    if np.abs(times - times[0] - np.arange(len(times)) / rate).max() > 0.002:
        raise InputError(
            path,
            f"the timestamps of `{series.name}` have gaps or jumps.",
            "store each continuous stretch as a run of its own.",
        )
    return float(times[0]), float(rate)
