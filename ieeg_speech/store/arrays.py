"""Named arrays with a JSON description, in one .npz file that needs no pickle."""

import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.store.files import (
    FORMAT_VERSION,
    PathLike,
    atomic,
    require_usable,
    write_json,
    write_text,
)


def save_arrays(path: PathLike, arrays: dict[str, Any], description: dict[str, Any]) -> None:
    header = json.dumps({"FormatVersion": FORMAT_VERSION, **description})
    with atomic(path) as scratch, scratch.open("wb") as file:
        np.savez(file, allow_pickle=False, description=np.array(header), **arrays)


def load_arrays(path: PathLike) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    try:
        with np.load(path, allow_pickle=False) as file:
            arrays = dict(file)
        description = json.loads(str(arrays.pop("description")))
        version = description.pop("FormatVersion")
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(
            path,
            "this file is missing, damaged or was not written by ieeg-speech.",
            "check the path, or delete the file and run the workflow again.",
        ) from error
    require_usable(version, description, path)
    return arrays, description


def save_skipped(path: PathLike, reason: str) -> None:
    """Stand in for the output of a job that did not apply. Loading gives the reason."""
    path = Path(path)
    if path.suffix == ".npz":
        save_arrays(path, {}, {"Skipped": reason})
        return
    if path.suffix == ".npy":
        write_json(path.with_suffix(".json"), {"Skipped": reason})
    write_text(path, "")
