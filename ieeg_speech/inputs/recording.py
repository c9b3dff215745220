"""A recording with what its sidecars say, read piece by piece."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import RecordingSettings
from ieeg_speech.errors import InputError, nearest
from ieeg_speech.inputs import events, held
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.channels import describe_channels, main_rate, volts_per_unit
from ieeg_speech.inputs.electrodes import read_positions
from ieeg_speech.inputs.formats import open_signal_file
from ieeg_speech.inputs.pauses import read_in_true_time, true_time
from ieeg_speech.inputs.signal_file import Mark, SignalFile
from ieeg_speech.inputs.text import read_json_object
from ieeg_speech.store.files import PathLike

_PROBES = 12
_FILTER_REACH = 12  # samples at the slower rate; SciPy's resampling filter has 10


class Recording:
    """Opening reads headers and sidecars only. Time zero is the first stored sample.

    The clock runs on during a pause whose length the file gives.

    Attributes:
        name: The file name without `_ieeg.<ext>`.
        rate: That of the brain channels, in Hz.
        channels: A row per stored signal; see `describe_channels`.
        line_frequency: Hz, or None if neither the sidecar nor the config gives it.
        pauses: Where each begins on that clock, and the seconds that it adds; 0 if unknown.
        said_to_pause: Whether the sidecar says that it is not continuous.
    """

    def __init__(
        self,
        path: PathLike,
        settings: RecordingSettings | dict | None = None,
        opened: SignalFile | None = None,
    ) -> None:
        self.path = Path(path)
        self.source = Source(self.path)
        self.name = self.source.stem or self.path.stem
        self._settings = RecordingSettings.model_validate(settings or {})
        self._file = file = opened or open_signal_file(self.path)
        self.stored_names = file.names
        listed = describe_channels(
            file.names, self._nearest("channels.tsv"), self._settings, file.channels
        )
        self.rate, self.channels = main_rate(listed.assign(rate=file.rates))
        self._gains, self._unit_warnings = volts_per_unit(self.channels, file.units)
        self.pauses = [
            (float(true_time(p.at, file.pauses)) - p.added, p.added) for p in file.pauses
        ]
        self.n_samples = self._length(self.rate)
        self.duration = self.n_samples / self.rate
        sidecar: dict[str, Any] = {}
        for sidecar_file in self.source.sidecars(f"{self.source.datatype}.json"):
            sidecar |= read_json_object(sidecar_file)
        self._check_against(sidecar)
        kind = str(sidecar.get("RecordingType")).lower()
        self.said_to_pause = kind in ("discontinuous", "epoched")
        stated = _positive(sidecar.get("PowerLineFrequency"))
        self.line_frequency = self._settings.line_frequency or stated

    def read(self, names: Sequence[str], start: int = 0, stop: int | None = None) -> np.ndarray:
        """(channels, samples) in volts at `rate`. NaN in pauses, bad segments and held values."""
        stop = self.n_samples if stop is None else min(stop, self.n_samples)
        rows = np.array(self.indices(names), dtype=int)
        data, rates = np.empty((len(rows), stop - start)), np.array(self._file.rates)[rows]
        for rate in set(rates) if stop > start else ():
            own = self._at_main_rate(rows[rates == rate], rate, start, stop)
            if own.shape == data.shape and own.dtype == data.dtype:
                data = own  # Copying would take a third as long as reading.
            else:
                data[rates == rate] = own
        return self._without_bad(data, names, start, self.rate)

    def blocks_at_own_rate(
        self, name: str, size: int
    ) -> tuple[Callable[[], Iterator[np.ndarray]], float]:
        """A channel such as the microphone in blocks of `size` samples, read anew at each call."""
        (row,) = self.indices([name])
        rate = self._file.rates[row]

        def blocks() -> Iterator[np.ndarray]:
            length = self._length(rate)
            for at in range(0, length, size):
                data = self._stored(np.array([row]), rate, at, min(at + size, length))
                yield self._without_bad(data, [name], at, rate)[0]

        return blocks, rate

    @property
    def usable_channels(self) -> list[str]:
        """Brain channels that neither channels.tsv nor the config rules out."""
        return list(
            self.channels["name"][self.channels["neural"] & (self.channels["reason"] == "")]
        )

    @cached_property
    def positions(self) -> pd.DataFrame:
        return read_positions(self.source)

    @property
    def n_contacts(self) -> int:
        """The size of the montage: the usable channels, and those that are marked bad."""
        reasons = self.channels["reason"][self.channels["neural"]]
        return int(((reasons == "") | reasons.str.startswith("marked bad")).sum())

    def places(self) -> dict[str, list[float]]:
        """Each located contact's position in mm."""
        located = self.positions.dropna().query("space != 'Pixels'")[list("xyz")]
        return dict(zip(located.index, located.to_numpy().tolist(), strict=True))

    def indices(self, names: Sequence[str]) -> list[int]:
        rows = {name: row for row, name in enumerate(self.channels["name"])}
        for name in names:
            if name not in rows:
                raise InputError(
                    self.path,
                    f"it has no channel named {name!r}.",
                    f"correct the name in the config. The nearest are {nearest(name, rows)}.",
                )
        return [rows[name] for name in names]

    @cached_property
    def events_file(self) -> Path | None:
        return self._nearest("events.tsv")

    @cached_property
    def events(self) -> pd.DataFrame:
        """events.tsv in time order, or the file's own annotations where there is none."""
        listed = self.listed_events
        ends = self.event_times(listed["onset"] + listed["duration"])
        onsets = self.event_times(listed["onset"])
        return listed.assign(onset=onsets, duration=(ends - onsets).round(9))

    @property
    def listed_events(self) -> pd.DataFrame:
        """Like `events`, with the times that the file gives."""
        return self._listed_events[0]

    @property
    def usable_events(self) -> pd.DataFrame:
        """Those that mark neither a bad segment nor the end of a span."""
        labels, pattern = self.events["trial_type"].astype(str), self._settings.bad_events
        marks = labels.isin([label for label in labels.unique() if events.is_bad(label, pattern)])
        for _, end in self._settings.spans.values():
            marks |= events.has_code(self.events, end)
        return self.events[~marks]

    @property
    def span_labels(self) -> list[str]:
        return list(self._settings.spans)

    @cached_property
    def _listed_events(self) -> tuple[pd.DataFrame, list[str]]:
        if self.events_file:
            listed = events.read_events(self.events_file, self.duration)
        elif self._file.trials is not None:
            listed = events.events_of_rows(self._file.trials, Path("trials"), self.duration)
        else:
            rows = [mark[:3] for mark in self._file.marks]
            listed = pd.DataFrame(rows, columns=["onset", "duration", "trial_type"])
            listed = listed.astype({"onset": float, "duration": float})  # also if there are none
        return events.with_spans(listed, self._settings.spans)

    def event_times(self, seconds: Any) -> Any:
        """Times from events.tsv, on the recording's clock."""
        return true_time(seconds, self._file.pauses) if self._events_skip_pauses else seconds

    @cached_property
    def bad_spans(self) -> list[tuple[int, int]]:
        """Sample ranges in which no channel can be used: pauses, and what is marked as bad."""
        marked = [(mark.onset, mark.duration) for mark in self._bad_marks if not mark.channels]
        return sorted({_samples(*span, self.rate) for span in marked + self.pauses})

    def warnings(self) -> list[str]:
        """What was odd in the files, though no reason to stop."""
        texts = self._file.warnings + self._unit_warnings + self._listed_events[1]
        if labels := events.unused_bad_labels(self._marks, self._settings.bad_events):
            texts.append(
                f"The events {labels[:5]} were not left out. If they mark artefacts, let "
                "recordings.bad_events match them."
            )
        known = set(self.channels["name"])
        for name in sorted({n for mark in self._listed_bad for n in mark.channels} - known):
            texts.append(
                f"A bad segment names the channel {name!r}, which is not there, so all channels "
                f"lose it. The nearest are {nearest(name, known)}."
            )
        if self._events_skip_pauses is None:
            texts.append(
                "It was paused, and nothing shows whether events.tsv counts the pauses. It was "
                "taken to: check the events after the first pause."
            )
        return texts

    @cached_property
    def _events_skip_pauses(self) -> bool | None:
        if not (self.events_file and self.pauses):
            return False
        listed = events.read_events(self.events_file, self.duration)
        return events.counts_stored_time(listed, self._file, self.rate)

    @cached_property
    def _marks(self) -> list[Mark]:
        renamed = dict(zip(self._file.names, self.channels["name"], strict=True))
        own = [
            mark._replace(channels=tuple(renamed.get(name, name) for name in mark.channels))
            for mark in self._file.marks
        ]
        listed = self.events_file or self.span_labels or self._file.trials is not None
        return own + (events.as_marks(self.events, renamed.values()) if listed else [])

    @cached_property
    def _listed_bad(self) -> list[Mark]:
        pattern = self._settings.bad_events
        bad = [mark for mark in self._marks if events.is_bad(mark.label, pattern)]
        return bad + self._file.invalid

    @cached_property
    def _bad_marks(self) -> list[Mark]:
        known = set(self.channels["name"])
        return [m if set(m.channels) <= known else Mark(*m[:3]) for m in self._listed_bad]

    def _without_bad(
        self, data: np.ndarray, names: Sequence[str], start: int, rate: float
    ) -> np.ndarray:
        joins = [Mark(at, 0, "") for at, added in self.pauses if not added]
        for onset, duration, _, channels in self._bad_marks + joins:
            first, last = (max(edge - start, 0) for edge in _samples(onset, duration, rate))
            if first < data.shape[1] and last:
                data[np.isin(names, channels) if channels else slice(None), first:last] = np.nan
        return data

    def _length(self, rate: float) -> int:
        paused = sum(added for _, added in self.pauses)
        return round(self._file.seconds * rate) + round(paused * rate)

    def _stored(self, rows: np.ndarray, rate: float, start: int, stop: int) -> np.ndarray:
        def read(first: int, last: int) -> np.ndarray:
            return self._file.read(rows.tolist(), first, last) * self._gains[rows, None]

        return read_in_true_time(read, len(rows), rate, self._file.pauses, start, stop)

    @cached_property
    def _shortest_holds(self) -> np.ndarray:
        """(channels,) samples. A microphone or a trigger may rest at zero, and gets infinity."""
        shortest, contacts = np.full(len(self.channels), np.inf), self.indices(self.usable_channels)
        contacts *= self._settings.mask_held
        for rate, group in self.channels.iloc[contacts].groupby("rate"):
            stored = round(self._file.seconds * rate)
            length = min(max(round(rate / 2), 64), stored)
            starts = np.linspace(0, stored - length, _PROBES).astype(int).tolist()
            probes = [self._file.read([*group.index], at, at + length) for at in starts]
            shortest[group.index] = held.shortest_holds(probes, rate)
        return shortest

    def _without_holds(self, rows: np.ndarray, rate: float, start: int, stop: int) -> np.ndarray:
        """Beyond the recording's ends, the first and last sample go on."""
        shortest = self._shortest_holds[rows]
        margin = int(shortest[np.isfinite(shortest)].max(initial=0)) + 1
        first, last = max(start - margin, 0), min(stop + margin, self._length(rate))
        data = self._stored(rows, rate, first, last)
        held.mask_held(data, shortest)
        data = data[:, max(start - first, 0) : stop - first]
        beyond = (max(first - start, 0), max(stop - last, 0))
        return np.pad(data, ((0, 0), beyond), mode="edge") if any(beyond) else data

    def _at_main_rate(self, rows: np.ndarray, rate: float, start: int, stop: int) -> np.ndarray:
        """Resampled between samples that both rates share, so that any slice fits the whole."""
        if rate == self.rate:
            return self._without_holds(rows, rate, start, stop)
        from scipy.signal import resample_poly

        up, down = Fraction(self.rate / rate).limit_denominator(1 << 17).as_integer_ratio()
        margin = _FILTER_REACH // min(up, down) + 1
        first, last = start // up - margin, -(-stop // up) + margin
        data = self._without_holds(rows, rate, first * down, last * down)
        return resample_poly(data, up, down, axis=1)[:, start - first * up : stop - first * up]

    def _nearest(self, suffix: str) -> Path | None:
        return next(reversed(self.source.sidecars(suffix)), None)

    def _check_against(self, sidecar: dict[str, Any]) -> None:
        rate = _positive(sidecar.get("SamplingFrequency"))
        if rate and all(abs(rate / own - 1) > 1e-3 for own in self._file.rates):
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


def _samples(onset: float, duration: float, rate: float) -> tuple[int, int]:
    return int(onset * rate), int(np.ceil((onset + duration) * rate)) + 1


def _positive(value: Any) -> float | None:
    try:
        return float(value) if float(value) > 0 else None
    except (TypeError, ValueError):
        return None
