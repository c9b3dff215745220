"""Spaces that a job of their own makes: a vector per word, or a signal along the runs."""

from pathlib import Path

from ieeg_speech.language.word_values import WordValues
from ieeg_speech.store.arrays import load_arrays, save_arrays
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal

Given = WordValues | Signal


def save_given(path: PathLike, space: Given) -> None:
    if isinstance(space, WordValues):
        space.save(path)
    else:
        description = {"rate": space.rate, "names": space.names, "runs": space.runs}
        save_arrays(path, {"data": space.data}, description)


def load_given(path: PathLike) -> Given:
    arrays, description = load_arrays(Path(path))
    return Signal(arrays["data"], **description) if "data" in arrays else WordValues.load(path)
