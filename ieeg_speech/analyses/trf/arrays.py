"""Put the user's arrays on the recording's clock, or beside its words, and check that they fit."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.config.stimulus import ArraySettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.arrays import count_incomplete, find_array, open_array
from ieeg_speech.inputs.bids import is_per_event
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.pca import fewer_dimensions
from ieeg_speech.signals.scaling import moving_mean
from ieeg_speech.store.clock import Clock, clock_of
from ieeg_speech.store.results import Results
from ieeg_speech.store.signal import Signal

_RATE = 100.0
_SLACK = 0.25  # seconds by which a model's windows may fall short of the sound, or pad it


def per_word(
    recordings: Sequence[Recording],
    words: pd.DataFrame | None,
    name: str,
    pattern: str,
    dimensions: int,
) -> WordValues:
    """Each file has a row for every word of its run or stimulus. A row of NaN has no value."""
    parts = [part for run in recordings for part in _of_words(run, words, name, pattern)]
    values = np.vstack(_reduced([part[:2] for part in parts], dimensions))
    known = np.isfinite(values).all(axis=1)
    return WordValues(pd.concat([rows for *_, rows in parts])[known], values[known])


def _of_words(
    recording: Recording, words: pd.DataFrame | None, name: str, pattern: str
) -> Iterator[tuple[Path, np.ndarray, pd.DataFrame]]:
    """Each file with its array and its words."""
    path, by_stimulus = find_array(recording.source, name, pattern), is_per_event(pattern)
    own = words[words["recording"] == recording.name] if words is not None else pd.DataFrame()
    if own.empty or (by_stimulus and own.reindex(columns=["stimulus"]).isna().any(axis=None)):
        cause = f"it is taken to have a row per word, but {recording.name} has no such words."
        raise InputError(path, cause, f"set stimulus.arrays.{name}.rate, or speech.words.")
    shown = own.groupby(["presentation", "stimulus"]) if by_stimulus else [((0, None), own)]
    for (_, stimulus), rows in shown:
        path = find_array(recording.source, name, pattern, stimulus)
        if len(array := open_array(path)) != len(rows):
            raise InputError(
                path,
                f"it has {len(array)} rows, for {len(rows)} words.",
                f"give a row to each word in words.tsv, or set stimulus.arrays.{name}.rate.",
            )
        yield path, array, rows


def require_fit(
    recording: Recording,
    sync: Results | None,
    words: pd.DataFrame | None,
    name: str,
    settings: ArraySettings,
) -> None:
    """Raise the error that placing a run's arrays would, if its `sync` or `words` are known."""
    if settings.rate and sync:
        list(_placed(recording, sync, name, settings))
    elif not settings.rate and words is not None:
        list(_of_words(recording, words, name, settings.file))


def over_time(
    recordings: Sequence[Recording],
    sync: Results,
    name: str,
    settings: ArraySettings,
    dimensions: int,
) -> Signal:
    """The runs at 100 Hz, with NaN where no array reaches. `sync` holds the runs' clocks."""
    rate = settings.rate or _RATE
    placed = {run.name: list(_placed(run, sync, name, settings)) for run in recordings}
    paths = dict.fromkeys(path for parts in placed.values() for path, _, _ in parts)
    arrays = dict(
        zip(paths, _reduced([(p, open_array(p)) for p in paths], dimensions), strict=True)
    )
    if rate > 1.5 * _RATE:
        arrays = {
            p: np.array([moving_mean(c, rate / _RATE) for c in a.T]).T for p, a in arrays.items()
        }
    width, runs = next(iter(arrays.values())).shape[1], {}
    for recording in recordings:
        times = np.arange(round(recording.duration * _RATE)) / _RATE
        runs[recording.name] = run = np.full((width, len(times)), np.nan, np.float32)
        for path, clock, end in placed[recording.name]:
            span = slice(*np.searchsorted(times, [clock.offset - 1e-9, end]))
            rows = clock.to_audio(times[span]) * rate
            run[:, span] = [np.interp(rows, np.arange(len(c)), c) for c in arrays[path].T]
    names = [f"dimension {k + 1}" for k in range(width)]
    return Signal(
        np.hstack([*runs.values()]), _RATE, names, {k: r.shape[1] for k, r in runs.items()}
    )


def _placed(
    recording: Recording, sync: Results, name: str, settings: ArraySettings
) -> Iterator[tuple[Path, Clock, float]]:
    """Each file with its clock, and the second of the recording at which it ends."""
    path = find_array(recording.source, name, settings.file)
    clocks, sounds = (
        table[table["recording"] == recording.name]
        for table in (
            sync.get(kind, pd.DataFrame({"recording": []})) for kind in ("sync", "sounds")
        )
    )
    if is_per_event(settings.file):
        if sounds.empty:
            cause = (
                f"it belongs to a stimulus, but the audio of {recording.name} is not made of such."
            )
            raise InputError(path, cause, "set speech.audio: stim_file, or give a file per run.")
        longest = (sounds["offset"] - sounds["onset"]).groupby(sounds["stimulus"]).max()
        for onset, offset, stimulus in sounds[["onset", "offset", "stimulus"]].to_numpy():
            path = find_array(recording.source, name, settings.file, stimulus)
            _require_length(path, name, settings, longest[stimulus], "its sound")
            yield path, Clock(onset), offset
    elif settings.clock == "recording":
        _require_length(path, name, settings, recording.duration, "the recording")
        yield path, Clock(), recording.duration
    elif clocks.empty or pd.isna(seconds := clocks["audio_duration"].iloc[0]):
        cause = f"it is taken to start with the audio, but {recording.name} has none."
        raise InputError(
            path, cause, f"set speech.audio, or stimulus.arrays.{name}.clock: recording."
        )
    else:
        _require_length(path, name, settings, seconds, "the audio")
        yield path, clock_of(clocks), clock_of(clocks).to_recording(seconds)


def _require_length(
    path: Path, name: str, settings: ArraySettings, seconds: float, what: str
) -> None:
    """A rate that is off by a thousandth would put the end of a long run at the wrong words."""
    n_rows, rate = len(open_array(path)), settings.rate or _RATE
    if abs(n_rows / rate - seconds) > max(_SLACK, 1 / rate):
        raise InputError(
            path,
            f"its {n_rows} rows at {rate:g} Hz last {n_rows / rate:.2f} s, but {what} lasts "
            f"{seconds:.2f} s, which would make {n_rows / seconds:.4g} Hz.",
            f"correct the rate or the clock in stimulus.arrays.{name}, or cut the array's padding.",
        )


def _reduced(files: Sequence[tuple[Path, np.ndarray]], dimensions: int) -> list[np.ndarray]:
    first, width = files[0][0], files[0][1].shape[1]
    for path, array in files:
        if array.shape[1] != width:
            cause = f"it has {array.shape[1]} columns, and {first.name} has {width}."
            raise InputError(path, cause, "save them all as rows by the same features.")
    arrays = [array for _, array in files]
    if any(map(count_incomplete, arrays)):
        counts = sum(np.isfinite(array).sum(axis=0) for array in arrays)
        if not np.all(counts):
            cause = f"its column {np.argmin(counts) + 1} has a missing value in every row."
            raise InputError(first, cause, "drop the empty columns.")
        means = sum(np.sum(a, axis=0, dtype=float, where=np.isfinite(a)) for a in arrays) / counts
        arrays = [_completed(array, np.asarray(means)) for array in arrays]
    for (path, _), array in zip(files, arrays, strict=True):
        if not np.isfinite(array).any():
            raise InputError(path, "every row has a missing value.", "save it with its values.")
    return fewer_dimensions(arrays, dimensions)


def _completed(array: np.ndarray, means: np.ndarray) -> np.ndarray:
    """A missing value becomes its column's mean, so that it does not cost the other columns."""
    known = np.isfinite(array)
    return np.where(known | ~known.any(axis=1, keepdims=True), array, means.astype(np.float32))
