"""A recording with what its sidecars say, read piece by piece."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import RecordingSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.channels import describe_channels
from ieeg_speech.inputs.formats import open_signal_file
from ieeg_speech.inputs.table import numbers, read_rows
from ieeg_speech.inputs.text import read_json_object
from ieeg_speech.store.files import PathLike


class Recording:
    """Opening reads headers and sidecars only. Time zero is the first stored sample.

    Attributes:
        name: The file name without `_ieeg.<ext>`.
        rate: Hz.
        channels: A row per stored signal; see `describe_channels`.
        line_frequency: Hz, or None if neither the sidecar nor the config gives it.
    """

    def __init__(self, path: PathLike, settings: RecordingSettings | dict | None = None) -> None:
        self.path = Path(path)
        self.source = Source(self.path)
        self.name = self.source.stem or self.path.stem
        self._settings = RecordingSettings.model_validate(settings or {})
        self._file = open_signal_file(self.path)
        self.rate, self.n_samples = self._file.rate, self._file.n_samples
        self.duration = self.n_samples / self.rate
        channels_file = self._nearest("channels.tsv")
        self.channels = describe_channels(self._file.names, channels_file, self._settings)
        sidecar: dict[str, Any] = {}
        for sidecar_file in self.source.sidecars(f"{self.source.datatype}.json"):
            sidecar |= read_json_object(sidecar_file)
        self._check_against(sidecar)
        stated = _positive(sidecar.get("PowerLineFrequency"))
        self.line_frequency = self._settings.line_frequency or stated

    def read(self, names: Sequence[str], start: int = 0, stop: int | None = None) -> np.ndarray:
        """(channels, samples) in volts, NaN in annotated bad segments."""
        stop = self.n_samples if stop is None else stop
        data = np.asarray(self._file.read(self.indices(names), start, stop), dtype=np.float64)
        for first, last in self.bad_spans:
            data[:, max(first - start, 0) : max(last - start, 0)] = np.nan
        return data

    @property
    def usable_channels(self) -> list[str]:
        """Brain channels that neither channels.tsv nor the config rules out."""
        return list(
            self.channels["name"][self.channels["neural"] & (self.channels["reason"] == "")]
        )

    def indices(self, names: Sequence[str]) -> list[int]:
        rows = {name: row for row, name in enumerate(self.channels["name"])}
        for name in names:
            if name not in rows:
                nearest = get_close_matches(name, rows, n=3, cutoff=0)
                raise InputError(
                    self.path,
                    f"it has no channel named {name!r}.",
                    f"correct the name in the config. The nearest are {', '.join(nearest)}.",
                )
        return [rows[name] for name in names]

    @cached_property
    def events_file(self) -> Path | None:
        return self._nearest("events.tsv")

    @cached_property
    def events(self) -> pd.DataFrame:
        """events.tsv in time order, or the file's own annotations where there is none.

        `onset` and `duration` are seconds. All other columns are text, and `trial_type` is there.
        """
        if self.events_file is None:
            return self._annotations()
        rows = read_rows(self.events_file, ["onset"])
        rows = rows.assign(**{name: "" for name in ("duration", "trial_type") if name not in rows})
        times = {name: numbers(rows, name, self.events_file) for name in ("onset", "duration")}
        events = rows.assign(**times).dropna(subset="onset").fillna({"duration": 0.0})
        # A cropped recording leaves some events behind its end, but not most, and not this far.
        if len(events) and events["onset"].median() > 20 * self.duration + 600:
            raise InputError(
                self.events_file,
                f"onsets reach {events['onset'].max():g} in a recording of {self.duration:.0f} s. "
                "They are probably milliseconds or samples.",
                "write onset and duration in seconds.",
            )
        return events.sort_values("onset", kind="stable")

    @cached_property
    def bad_spans(self) -> list[tuple[int, int]]:
        """Sample ranges that events.tsv or the file's annotations mark as bad."""
        pattern = re.compile(self._settings.bad_events)
        return sorted(
            {
                (int(onset * self.rate), int(np.ceil((onset + duration) * self.rate)) + 1)
                for marks in (self.events, self._annotations())
                for onset, duration, label in marks[["onset", "duration", "trial_type"]].values
                if pattern.search(label) or pattern.search(label.partition("/")[2])
            }
        )

    def _annotations(self) -> pd.DataFrame:
        return pd.DataFrame(self._file.annotations, columns=["onset", "duration", "trial_type"])

    def _nearest(self, suffix: str) -> Path | None:
        return next(reversed(self.source.sidecars(suffix)), None)

    def _check_against(self, sidecar: dict[str, Any]) -> None:
        rate = _positive(sidecar.get("SamplingFrequency"))
        if rate and abs(rate / self.rate - 1) > 1e-3:
            raise InputError(
                self.path,
                f"its header gives {self.rate:g} Hz and its JSON sidecar {rate:g} Hz.",
                "find out which is right, and correct the other.",
            )
        duration = _positive(sidecar.get("RecordingDuration"))
        if (
            duration
            and not self._settings.cropped
            and duration - self.duration > 1 + 1e-3 * duration
        ):
            raise InputError(
                self.path,
                f"it holds {self.duration:.1f} s and its JSON sidecar says {duration:.1f} s, "
                "so it may be truncated.",
                "copy it again. If it was cropped on purpose, check that events.tsv counts from "
                "the new start, and set recordings.cropped: true.",
            )


def _positive(value: Any) -> float | None:
    try:
        return float(value) if float(value) > 0 else None
    except (TypeError, ValueError):
        return None
