"""From a subject's recordings to one stored, z-scored signal, and its usable segments."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ieeg_speech.analyses.forecast.settings import ForecastSettings
from ieeg_speech.analyses.forecast.splits import SPLITS
from ieeg_speech.anatomy.regions import channels_in
from ieeg_speech.config.names import one_spelling
from ieeg_speech.config.signals import CleaningSettings, SubBandSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.chunks import in_chunks
from ieeg_speech.signals.reference import chosen_reference
from ieeg_speech.signals.sub_bands import SETTLING_SECONDS, SubBandPower, Voltage
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.results import Results, note
from ieeg_speech.store.signal import Signal, pool
from ieeg_speech.store.streamed import streamed

_EXAMPLES, _EXAMPLE_SECONDS = 40, 6.0  # the pieces that preprocessing learns from
_GUARD_SECONDS = 1.0  # lost on each side of a bad segment
_CHUNK = 1 << 15  # steps in memory at a time
_TWO_SIDED = "Two-sided preprocessing lets the future into the past, so these scores are flattered."
_STORED = "Any filtering or smoothing done before the channels were stored counts as skill here."


@dataclass(frozen=True)
class Period:
    """Samples `first` up to `last` of a recording, all in one split."""

    recording: Recording
    first: int
    last: int
    split: str

    def n_steps(self, rate: float) -> int:
        return int((self.last - self.first) * (rate / self.recording.rate) + 1e-6)

    def read(self, names: list[str], start: int, stop: int) -> np.ndarray:
        """(channels, samples), counted from the period's start and never beyond its end."""
        return self.recording.read(names, self.first + start, min(self.first + stop, self.last))


def prepare(
    path: PathLike,
    recordings: Sequence[Recording],
    splits: pd.DataFrame,
    settings: ForecastSettings,
    cleaning: CleaningSettings,
    anatomy: pd.DataFrame | None = None,
) -> Results:
    """Store the periods in `splits` end to end at `path`, each preprocessed on its own.

    The causal form learns everything from the training set. The two-sided form learns from all
    data, and z-scores each split by itself. `settings.regions` needs the table `anatomy`.

    Returns:
        `segments`, the runs of steps without NaN: `split`, `recording`, `start` (seconds on its
        clock), and `first` and `last` (steps of the stored signal, without `last` itself).
        `channels`, with whether each is `sound`. And `notes`.
    """
    raw, causal = settings.features != "none", settings.preprocessing == "causal"
    rate, listed = _rate_and_channels(recordings, settings)
    periods = _periods(recordings, splits, rate)
    known = [period for period in periods if period.split == "training" or not causal]
    examples = _examples(known, listed, _EXAMPLE_SECONDS if raw else 0, cleaning.notch)
    alive = _alive(examples)
    used = [name for name, keep in zip(listed, alive, strict=True) if keep]

    if raw:
        kind = chosen_reference(cleaning.reference, recordings[0].n_contacts, len(used))
        positions = recordings[0].places() if cleaning.robust else None
        power = SubBandPower(
            _complete(examples, alive), used, kind, causal, settings.sub_bands, positions
        )
        names, unsound = power.names, set(np.array(used)[~power.sound])
        pieces = (_binned(s, used, power, settings.sub_bands, cleaning.notch) for s in periods)
    else:
        names, unsound = used, set()
        pieces = (piece for period in periods for piece in _as_stored(period, used))
    if settings.regions:
        rows = [names.index(name) for name in channels_in(anatomy, settings.regions, names)]
        names, pieces = [names[row] for row in rows], (piece[rows] for piece in pieces)
    runs = {f"{s.recording.name} from sample {s.first}": s.n_steps(rate) for s in periods}
    with streamed(path, pieces, rate, names, runs) as signal:
        segments = _segments(signal, periods)
        _standardise(signal.data.T, segments, causal)

    # A bipolar channel is named after its two contacts.
    sound = [not unsound & {name, *name.split("-")} for name in names]
    notes = [_remarks_on_channels(recordings, listed, used, unsound)]
    notes += [note("warning", _TWO_SIDED)] * (not causal) + [note("info", _STORED)] * (not raw)
    return {
        "segments": segments,
        "channels": pd.DataFrame({"channel": names, "sound": sound}),
        "notes": pd.concat(notes),
    }


def _rate_and_channels(
    recordings: Sequence[Recording], settings: ForecastSettings
) -> tuple[float, list[str]]:
    """Steps per second, and the channels that all recordings have."""
    outlines = []
    for recording in recordings:
        rate = recording.rate if settings.features == "none" else 1 / settings.sub_bands.bin_seconds
        names = recording.usable_channels  # The search for noisy channels would read the test set.
        outlines.append(Signal(np.empty((len(names), 0)), rate, names, {recording.name: 0}))
    common = pool(outlines)
    return common.rate, common.names


def _periods(recordings: Sequence[Recording], splits: pd.DataFrame, rate: float) -> list[Period]:
    by_name, periods = {recording.name: recording for recording in recordings}, []
    for name, start, stop, split in splits[["recording", "start", "stop", "split"]].values:
        first, last = (round(seconds * by_name[name].rate) for seconds in (start, stop))
        periods.append(Period(by_name[name], first, last, split))
    return [period for period in periods if period.n_steps(rate) > 1]


def _voltage(data: np.ndarray, recording: Recording, notch: bool) -> Voltage:
    return Voltage(data, recording.rate, recording.line_frequency if notch else None)


def _examples(
    periods: list[Period], names: list[str], least_seconds: float, notch: bool
) -> list[Voltage]:
    """Pieces spread evenly over the periods, none of them in an annotated bad segment."""
    places = []
    for period in periods:
        recording, length = period.recording, round(_EXAMPLE_SECONDS * period.recording.rate)
        good = period.first
        for bad, good_again in [*recording.bad_spans, (period.last, period.last)]:
            end = min(bad, period.last)
            starts = range(good, end - round(least_seconds * recording.rate), length)
            places += [(recording, start, min(start + length, end)) for start in starts]
            good = max(good, good_again)
    if not places:
        raise NotApplicable("The training set has no clean segment long enough to learn from.")
    chosen = places[:: -(-len(places) // _EXAMPLES)]
    return [_voltage(source.read(names, *span), source, notch) for source, *span in chosen]


def _alive(examples: list[Voltage]) -> np.ndarray:
    """(channels,) False where a channel is flat, or is missing much more than the others are."""
    pieces = [example.data for example in examples]
    varies = [np.fmax.reduce(piece, axis=1) > np.fmin.reduce(piece, axis=1) for piece in pieces]
    missing = np.mean([np.isnan(piece).mean(axis=1) for piece in pieces], axis=0)
    alive = np.any(varies, axis=0) & (missing <= np.median(missing) + 0.2)
    if not alive.any():
        raise NotApplicable("All channels are flat or missing in the training set.")
    return np.asarray(alive)


def _complete(examples: list[Voltage], alive: np.ndarray) -> list[Voltage]:
    kept = [Voltage(piece.data[alive], piece.rate, piece.line_frequency) for piece in examples]
    if complete := [piece for piece in kept if np.isfinite(piece.data).all()]:
        return complete
    raise NotApplicable("Samples are missing all through the training set.")


def _as_stored(period: Period, names: list[str]) -> Iterator[np.ndarray]:
    for start in range(0, period.last - period.first, _CHUNK):
        yield period.read(names, start, start + _CHUNK)


def _binned(
    period: Period,
    names: list[str],
    power: Callable[[Voltage, np.ndarray], np.ndarray],
    settings: SubBandSettings,
    notch: bool,
) -> np.ndarray:
    """(channels, bins), NaN near bad segments and while the filters settle."""
    rate = 1 / settings.bin_seconds
    bins = in_chunks(
        lambda start, stop: period.read(names, start, stop),
        period.last - period.first,
        period.recording.rate,
        rate,
        lambda chunk, starts: power(_voltage(chunk, period.recording, notch), starts),
        _GUARD_SECONDS,
    )
    bins[:, : round(SETTLING_SECONDS * rate)] = np.nan
    return bins[:, : period.n_steps(rate)]


def _chunks(data: np.ndarray, spans: np.ndarray) -> Iterator[np.ndarray]:
    """Views of (steps, channels) that cover the (spans, 2) ranges."""
    for first, last in spans:
        for start in range(first, last, _CHUNK):
            yield data[start : min(start + _CHUNK, last)]


def _segments(signal: Signal, periods: list[Period]) -> pd.DataFrame:
    rows = []
    for period, span in zip(periods, signal.spans().values(), strict=True):
        chunks = _chunks(signal.data.T, np.array([[span.start, span.stop]]))
        valid = np.concatenate([np.isfinite(chunk).all(axis=1) for chunk in chunks])
        edges = np.flatnonzero(np.diff(valid, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2):
            start = period.first / period.recording.rate + first / signal.rate
            place = (span.start + first, span.start + last)
            rows.append((period.split, period.recording.name, start, *place))
    return pd.DataFrame(rows, columns=["split", "recording", "start", "first", "last"])


def _standardise(data: np.ndarray, segments: pd.DataFrame, causal: bool) -> None:
    """Z-score (steps, channels) in place, chunk by chunk."""
    for split in SPLITS:
        spans = segments.loc[segments["split"] == split, ["first", "last"]].to_numpy()
        if not len(spans):
            raise NotApplicable(f"The recordings are too short to leave a {split} set.")
        if split == "training" or not causal:
            count = np.diff(spans).sum()
            mean = sum(chunk.sum(axis=0, dtype=float) for chunk in _chunks(data, spans)) / count
            squares = sum(((chunk - mean) ** 2).sum(axis=0) for chunk in _chunks(data, spans))
            spread = np.where(squares > 0, np.sqrt(squares / count), 1)
        for chunk in _chunks(data, spans):
            chunk[:] = (chunk - mean) / spread


def _remarks_on_channels(
    recordings: Sequence[Recording], common: list[str], used: list[str], unsound: set[str]
) -> pd.DataFrame:
    anywhere = {n for names in one_spelling(r.usable_channels for r in recordings) for n in names}
    remarks = {
        "Left out as not good in every run": anywhere - set(common),
        "Left out as flat or missing in the training set": set(common) - set(used),
        "Of unusual amplitude, so in no common average and ranked last, but still inputs": unsound,
    }
    texts = [f"{what}: {', '.join(sorted(names))}." for what, names in remarks.items() if names]
    return note("info", *texts)
