"""Outputs of a job that did not apply. Loading one raises NotApplicable with the same reason."""

from pathlib import Path

from ieeg_speech.store.arrays import save_arrays
from ieeg_speech.store.files import PathLike, write_json, write_text


def save_skipped(path: PathLike, reason: str) -> None:
    """Stand in for a signal (.npy), named arrays (.npz) or any other file."""
    path = Path(path)
    if path.suffix == ".npz":
        save_arrays(path, {}, {"Skipped": reason})
        return
    if path.suffix == ".npy":
        write_json(path.with_suffix(".json"), {"Skipped": reason})
    write_text(path, "")
