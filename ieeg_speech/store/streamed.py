"""Signals that are too long for memory: written chunk by chunk, and read without piling up.

Each moment's channels lie side by side on disk, so a stretch of time is one contiguous read.
`load_signal` opens them like any other.
"""

import mmap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import SpooledTemporaryFile, TemporaryFile

import numpy as np

from ieeg_speech.store.files import PathLike, atomic, write_json
from ieeg_speech.store.signal import Signal

_BYTES_IN_MEMORY = 1 << 26


@contextmanager
def streamed(
    path: PathLike,
    chunks: Iterable[np.ndarray],
    rate: float,
    names: list[str],
    runs: dict[str, int],
) -> Iterator[Signal]:
    """Write (channels, samples) chunks end to end, and yield the signal for changes in place."""
    shape, written = (len(names), sum(runs.values())), 0
    with atomic(path) as scratch:
        with scratch.open("wb") as file:
            header = {"descr": "<f4", "fortran_order": True, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
            for chunk in chunks:
                file.write(np.ascontiguousarray(chunk.T, dtype="<f4").data)
                written += chunk.shape[1]
        if written != shape[1]:
            raise ValueError(f"{path}: got {written} samples in place of {shape[1]}")
        data = np.load(scratch, mmap_mode="r+", allow_pickle=False)
        yield Signal(data, rate, names, runs)
        data.flush()
        write_json(Path(path).with_suffix(".json"), {"rate": rate, "names": names, "runs": runs})


def joined(pieces: Iterable[np.ndarray]) -> np.ndarray:
    """(samples,) float32 pieces end to end. A long result is mapped from a nameless file."""
    with SpooledTemporaryFile(_BYTES_IN_MEMORY) as file:
        for piece in pieces:
            file.write(np.ascontiguousarray(piece, np.float32).data)
        if file.tell() > _BYTES_IN_MEMORY:
            return np.asarray(np.memmap(file, np.float32, "r+"))
        file.seek(0)
        return np.frombuffer(file.read(), np.float32).copy()


def on_disk(data: np.ndarray) -> np.ndarray:
    """A read-only copy that is mapped from a nameless file."""
    with TemporaryFile() as file:
        file.write(np.ascontiguousarray(data).data)
        file.flush()
        return np.asarray(np.memmap(file, data.dtype, "r", shape=data.shape))


def release(data: np.ndarray) -> None:
    """Hand back the pages of a memory-mapped array, which otherwise count as the job's memory."""
    while isinstance(data.base, np.ndarray):
        data = data.base
    # A private map holds its changes in those pages alone, and would lose them.
    is_shared = isinstance(data, np.memmap) and data.mode in ("r", "r+", "w+")
    if is_shared and isinstance(data.base, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        data.base.madvise(mmap.MADV_DONTNEED)
