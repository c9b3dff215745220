"""NWB files, through the optional pynwb. Time zero is the first voltage sample."""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pynwb import NWBHDF5IO, TimeSeries

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.pauses import Pause, find_pauses
from ieeg_speech.inputs.signal_file import Mark, SignalFile

_VOLTAGE_NAMES = ("ieeg", "electricalseries", "ecog", "seeg", "eeg")
_WANDER = 0.02  # seconds


class Timing(NamedTuple):
    """`wander` is how far the timestamps stray from it for a second or more."""

    start: float
    rate: float
    pauses: list[Pause]
    wander: float = 0.0


def open_voltage(path: Path) -> SignalFile:
    """Channel names are empty where the file has none. They then follow its electrode table."""
    series = _voltage_series(path)
    (n_samples, n_channels), timing = series.data.shape, _timing(series)
    names, columns, warnings = [""] * n_channels, np.arange(n_channels), []
    if hasattr(series, "electrodes"):
        table, rows = series.electrodes.table, series.electrodes.data[:]
        if len(rows) != n_channels:
            cause = f"its voltage has {n_channels} columns, for {len(rows)} electrodes."
            raise InputError(path, cause, "store it as samples by channels.")
        for column in ("label", "name", "channel_name"):
            if column in table.colnames:
                names = [_text(table[column][row]) for row in rows]
        if not any(names) and (np.diff(rows) < 0).any():
            columns = np.argsort(rows)
            warnings.append(
                "Its voltage is stored in another order than its electrode table, which has no "
                "labels. Names were paired by position with that table: check their order."
            )
    per_channel = getattr(series, "channel_conversion", None)
    gains = series.conversion * (np.ones(n_channels) if per_channel is None else per_channel[:])

    def read(picks: list[int], start: int, stop: int) -> np.ndarray:
        own = columns[picks]
        return (series.data[start:stop][:, own] * gains[own] + series.offset).T

    invalid = _opened(path)[1].invalid_times
    spans = zip(invalid["start_time"][:], invalid["stop_time"][:], strict=True) if invalid else ()
    marks = [Mark(first, last - first, "invalid") for first, last in spans]
    marks = [mark.on_recording_clock(timing.start, timing.pauses) for mark in marks]
    strays = f"Its timestamps stray up to {1000 * timing.wander:.0f} ms from an even rate."
    rates, seconds = [timing.rate] * n_channels, n_samples / timing.rate
    warnings += [strays] * (timing.wander > _WANDER)
    return SignalFile(names, rates, seconds, read, [], timing.pauses, None, marks, warnings)


def _text(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def open_series(path: Path, name: str) -> tuple[Any, Timing] | None:
    """A series such as the microphone: lazy samples, and their timing on the recording's clock."""
    named = [series for series in _all_series(path) if series.name == name]
    if not named:
        return None
    timing, zero = _timing(named[0]), _timing(_voltage_series(path)).start
    return named[0].data, timing._replace(start=timing.start - zero)


def series_names(path: Path) -> list[str]:
    return [series.name for series in _all_series(path)]


@cache
def _opened(path: Path) -> tuple[NWBHDF5IO, Any]:
    """The open file is kept with its content, because data is read lazily."""
    file = NWBHDF5IO(path, "r", load_namespaces=True)
    return file, file.read()


def _all_series(path: Path) -> list[Any]:
    """Those under `acquisition` first, then those under `processing` and `stimulus`."""
    content = _opened(path)[1]
    tops = [*content.acquisition.values(), *content.processing.values(), *content.stimulus.values()]
    inside = (item for top in tops for item in top.all_children())
    return [item for item in inside if isinstance(item, TimeSeries)]


def _voltage_series(path: Path) -> Any:
    every = _all_series(path)
    acquired = {id(s) for top in _opened(path)[1].acquisition.values() for s in top.all_children()}
    for stored in ([series for series in every if id(series) in acquired], every):
        found = [series for series in stored if series.name.lower() in _VOLTAGE_NAMES]
        if found := found or [series for series in stored if hasattr(series, "electrodes")]:
            break
    if len(found) != 1:
        raise InputError(
            path,
            f"it is unclear which of its {len(every)} series holds the voltage.",
            f"name that series iEEG. They are {sorted(series.name for series in every)}.",
        )
    return found[0]


def _timing(series: Any) -> Timing:
    if series.rate:
        return Timing(float(series.starting_time), float(series.rate), [])
    stamps = np.asarray(series.timestamps[:], dtype=float)
    count, reach = np.arange(len(stamps)), min(len(stamps) // 8 + 1, 256)
    spans = stamps[reach:] - stamps[:-reach]
    usual = np.median(spans)
    step = (
        spans[np.abs(spans - usual) <= 5 * np.quantile(np.abs(spans - usual), 0.8)].mean() / reach
    )
    pauses = find_pauses(count * step, stamps, 1 / step)
    edges = [round(pause.at / step) for pause in pauses]
    # One rate for all stretches, and a start for each.
    pieces = list(zip(np.split(count, edges), np.split(stamps, edges), strict=True))
    x, y = (np.concatenate([piece[k] - piece[k].mean() for piece in pieces]) for k in (0, 1))
    step = float(x @ y / (x @ x))
    # Amplifiers run at whole rates, so one that the jitter cannot tell from the fit is the truth.
    if abs(1 / max(round(1 / step), 1) - step) < 3 * (y - step * x).std() / np.sqrt(x @ x):
        step = 1 / round(1 / step)
    starts = [float((times - step * numbers).mean()) for numbers, times in pieces]
    pauses = list(map(Pause, np.multiply(edges, step), np.diff(starts)))
    seconds = np.array_split(y - step * x, int(len(x) * step) + 1)
    wander = max(abs(second.mean()) for second in seconds)
    return Timing(starts[0], round(1 / step, 6), pauses, float(wander))
