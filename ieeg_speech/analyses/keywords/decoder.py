"""The fitted decoder and its file. docs/keywords.md describes the format."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ieeg_speech.config.load import merged
from ieeg_speech.config.signals import AS_FIRST_RELEASED
from ieeg_speech.errors import InputError
from ieeg_speech.models import pairwise
from ieeg_speech.store.arrays import load_arrays, save_arrays
from ieeg_speech.store.files import PathLike

_KIND = "keyword decoder"


@dataclass(frozen=True)
class KeywordDecoder:
    """A hyperplane for each pair of words.

    Attributes:
        weights: (pairs, channels, frames), with pairs in the order of `pairwise.class_pairs`.
        intercepts: (pairs,).
        slope: Turns margins into probabilities.
        rate: Frames per second.
        aligned_to: `events`, `voice`, `brain` or `transcript`.
    """

    words: list[str]
    channels: list[str]
    weights: np.ndarray
    intercepts: np.ndarray
    slope: float
    rate: float
    aligned_to: str

    def predict(self, windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(trials, channels, frames) -> (trials,) words and (trials, words) probabilities."""
        margins = np.tensordot(windows, self.weights, axes=([1, 2], [1, 2])) + self.intercepts
        probabilities = np.exp(pairwise.log_probabilities(margins, self.slope))
        return np.array(self.words)[pairwise.vote(margins)], probabilities

    def save(self, path: PathLike, config: dict[str, Any]) -> None:
        """`config` holds the options that turn a recording into this decoder's windows."""
        description = dict(vars(self), kind=_KIND, config=config)
        arrays = {name: description.pop(name) for name in ("weights", "intercepts")}
        save_arrays(path, arrays | {"pairs": pairwise.class_pairs(len(self.words))}, description)

    @classmethod
    def load(cls, path: PathLike) -> tuple[Self, dict[str, Any]]:
        """The decoder, and the config that was saved with it."""
        arrays, description = load_arrays(path)
        if description.pop("kind", None) != _KIND:
            raise InputError(
                path, "this is not a keyword decoder.", "take one from models/keywords/."
            )
        # Whatever today's rules would leave out or do, it was trained on these, and so prepared.
        pairs = [(name, at) for name in description["channels"] for at in range(len(name))]
        kept = [half for n, at in pairs if n[at] == "-" for half in (n[:at], n[at + 1 :])]
        kept += description["channels"]
        before = {"cleaning": AS_FIRST_RELEASED, "recordings": {"mask_held": False}}
        config = merged(before, description.pop("config"))
        config["recordings"]["keep_channels"] = kept + config["recordings"].get("keep_channels", [])
        return cls(
            weights=arrays["weights"], intercepts=arrays["intercepts"], **description
        ), config
