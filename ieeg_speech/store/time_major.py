"""Store a signal too long for memory, with each moment's channels side by side on disk.

`load_signal` reads it like any other. A stretch of all channels is then one contiguous read.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ieeg_speech.store.files import PathLike, atomic, write_json
from ieeg_speech.store.signal import Signal


@contextmanager
def writing_time_major(
    path: PathLike,
    pieces: Iterable[np.ndarray],
    rate: float,
    names: list[str],
    runs: dict[str, int],
) -> Iterator[Signal]:
    """Write (channels, samples) pieces end to end, and yield the signal for changes in place."""
    header = {"descr": "<f4", "fortran_order": True, "shape": (len(names), sum(runs.values()))}
    with atomic(path) as scratch:
        with scratch.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
            for piece in pieces:
                file.write(np.ascontiguousarray(piece.T, dtype="<f4").data)
        data = np.load(scratch, mmap_mode="r+", allow_pickle=False)
        yield Signal(data, rate, names, runs)
        data.flush()
        write_json(Path(path).with_suffix(".json"), {"rate": rate, "names": names, "runs": runs})
