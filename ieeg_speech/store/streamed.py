"""Signals that are too long for memory: written chunk by chunk, and read without piling up."""

import mmap
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ieeg_speech.store.files import PathLike, atomic, write_json


def save_streamed(
    path: PathLike,
    chunks: Iterable[np.ndarray],
    rate: float,
    names: list[str],
    runs: dict[str, int],
) -> None:
    """Write consecutive (channels, samples) chunks as one signal that `load_signal` opens."""
    write_json(Path(path).with_suffix(".json"), {"rate": rate, "names": names, "runs": runs})
    shape, written = (len(names), sum(runs.values())), 0
    with atomic(path) as scratch, scratch.open("wb") as file:
        # In Fortran order, a later stretch of time is a later stretch of the file.
        header = {"descr": "<f4", "fortran_order": True, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        for chunk in chunks:
            file.write(chunk.astype("<f4", copy=False).tobytes(order="F"))
            written += chunk.shape[1]
        if written != shape[1]:
            raise ValueError(f"{path}: got {written} samples in place of {shape[1]}")


def release(data: np.ndarray) -> None:
    """Hand back the pages of a memory-mapped array, which otherwise count as the job's memory."""
    if isinstance(data.base, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        data.base.madvise(mmap.MADV_DONTNEED)
