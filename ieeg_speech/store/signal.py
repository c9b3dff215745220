"""The signal: channels x time, on the recording's clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ieeg_speech.config.names import one_spelling
from ieeg_speech.errors import InputError
from ieeg_speech.store.files import PathLike, atomic, read_json, write_json
from ieeg_speech.store.gaps import fill_gaps


@dataclass(frozen=True)
class Signal:
    """One recording, or several laid end to end.

    Attributes:
        data: (channels, samples). NaN marks samples that no statistic may use.
        rate: Samples per second. Sample k of a run lies at k / rate on that recording's clock.
        names: One per channel.
        runs: Each recording's name and number of samples, in order.
    """

    data: np.ndarray
    rate: float
    names: list[str]
    runs: dict[str, int]

    def spans(self) -> dict[str, slice]:
        """Where each run lies along the time axis."""
        ends = np.cumsum(list(self.runs.values())).tolist()
        return {
            run: slice(end - length, end)
            for (run, length), end in zip(self.runs.items(), ends, strict=True)
        }

    def by_run(self) -> Iterator[np.ndarray]:
        return (self.data[:, span] for span in self.spans().values())

    def valid(self) -> np.ndarray:
        """(samples,) True where every channel has a value."""
        usable = np.ones(self.data.shape[1], dtype=bool)
        for channel in self.data:
            usable &= np.isfinite(channel)
        return usable

    def with_data(self, data: np.ndarray, names: list[str] | None = None) -> "Signal":
        return replace(self, data=data, names=self.names if names is None else names)


def save_signal(path: PathLike, signal: Signal) -> None:
    """Write a float32 .npy file, and its description as .json beside it."""
    description = {"rate": signal.rate, "names": signal.names, "runs": signal.runs}
    write_json(Path(path).with_suffix(".json"), description)
    data = np.ascontiguousarray(signal.data, dtype=np.float32)
    with atomic(path) as scratch, scratch.open("wb") as file:
        # np.save would hide the reason for a failed write, such as a full disk.
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(data))
        file.write(data.data)


def load_signal(path: PathLike) -> Signal:
    """Open a stored signal, memory-mapped and read-only."""
    description = read_json(Path(path).with_suffix(".json"))
    return Signal(np.load(path, mmap_mode="r", allow_pickle=False), **description)


def pool(signals: Sequence[Signal], for_ranks: bool = False) -> Signal:
    """Lay recordings end to end, keeping the channels that all of them have. See also `gaps`.

    Args:
        for_ranks: The median's rank correlates with nothing, so it can fill recurring gaps too.
    """
    first = signals[0]
    if len(signals) == 1 and all(np.isfinite(channel).all() for channel in first.data):
        return first
    runs = {run: length for signal in signals for run, length in signal.runs.items()}
    if any(not np.isclose(signal.rate, first.rate, rtol=1e-7) for signal in signals):
        raise InputError(
            ", ".join(runs),
            f"these runs have different rates ({[signal.rate for signal in signals]} Hz).",
            "use features other than `none`; band power puts all runs on one rate.",
        )
    spelt = one_spelling(signal.names for signal in signals)
    names = [name for name in first.names if all(name in own for own in spelt)]
    if not names:
        raise InputError(
            ", ".join(runs),
            "these runs have no good channel in common.",
            "choose one implant with recordings.acquisitions or recordings.sessions.",
        )
    pooled = Signal(np.empty((len(names), sum(runs.values())), np.float32), first.rate, names, runs)
    for row, name in zip(pooled.data, names, strict=True):
        rows = zip(signals, spelt, strict=True)
        np.concatenate([signal.data[own.index(name)] for signal, own in rows], out=row)
    for run in pooled.by_run():
        fill_gaps(run, first.rate, for_ranks)
    return pooled


def load_pooled(paths: Sequence[PathLike], for_ranks: bool = False) -> Signal:
    return pool([load_signal(path) for path in paths], for_ranks)
