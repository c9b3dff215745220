"""The feature spaces that describe the stimulus, to TRFs and to the control of decoding."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt

from ieeg_speech.config.section import Section
from ieeg_speech.errors import InputError

# What the audio and the transcript give by themselves.
SPACES = ["envelope", "onsets", "duration", "length", "frequency"]
SPACES += ["spectrogram", "phonemes", "stop_words"]
# Embeddings encode these too, so a claim about meaning must also go beyond them.
SYNTAX = ["word_class", "position"]
OPEN_CLASSES = ["noun", "verb", "adjective", "adverb"]
PRETRAINED = ["surprisal", "static", "contextual"]
COLUMN, ARRAY = "column_", "array_"


def _a_space(name: str) -> str:
    known = [*SPACES, *SYNTAX, "articulation", *PRETRAINED]
    if name not in known and not re.fullmatch(rf"({COLUMN}|{ARRAY})\w+", name):
        raise ValueError(f"{name!r} is none of {', '.join(known)}, {COLUMN}<name>, {ARRAY}<name>")
    return name.lower() if name.startswith(COLUMN) else name  # as a table's header is read


SpaceName = Annotated[str, AfterValidator(_a_space)]


class ArraySettings(Section):
    file: str
    """A .npy file of rows x features, as a pattern like speech.audio. It may hold {stimulus}."""
    rate: PositiveFloat | None = None
    """Rows per second. Unset: a row per word."""
    clock: Literal["audio", "recording"] = "audio"
    """Whose first moment the first row describes."""


class StimulusSettings(Section):
    arrays: dict[Annotated[str, Field(pattern=r"^\w+$")], ArraySettings] = {}
    """Your own, as {whisper: {file: "features/{stem}.npy", rate: 50}}: the space array_whisper."""
    dimensions: PositiveInt = 50
    """Wider vectors and arrays are reduced to this many principal components."""

    def require(self, spaces: list[str]) -> None:
        for space in spaces:
            if space.startswith(ARRAY) and space.removeprefix(ARRAY) not in self.arrays:
                cause = f"the space {space} is asked for, but there are only {list(self.arrays)}."
                raise InputError("stimulus.arrays", cause, "add it there, or correct its name.")
