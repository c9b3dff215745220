"""Word times in the JSON of speech recognisers: Azure Speech and Whisper."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ieeg_speech.config.load import nested_within_reason, require_shallow
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text

# The keys of a word's start and length, and their units per second.
_AZURE_TIMES = [
    ("offsetinticks", "durationinticks", 1e7),  # batch transcription
    ("offsetmilliseconds", "durationmilliseconds", 1e3),  # fast transcription
    ("offset", "duration", 1e7),  # the Speech SDK
]
_SHORTEST = 0.01  # seconds


def read_recognised(path: Path) -> pd.DataFrame:
    """`text`, `onset` and `offset` in seconds, in order and fit for one TextGrid tier."""
    text = read_text(path)
    try:
        with nested_within_reason(path):
            try:
                content = json.loads(text)
            except json.JSONDecodeError:  # The SDK gives one result per line.
                content = [json.loads(line) for line in text.splitlines() if line.strip()]
            require_shallow(content)
        rows = [_timed(word) for word in _words(content)]
        if not all(math.isfinite(onset + offset) for _, onset, offset in rows):
            raise ValueError("a time is not a number")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            path,
            f"it is not Azure Speech or Whisper JSON with a time for every word ({error!r}).",
            "export it again with word-level timestamps.",
        ) from error
    if not rows:
        raise InputError(path, "it holds no word times.", "ask the recogniser for word timestamps.")
    words = pd.DataFrame(rows, columns=["text", "onset", "offset"])
    return _in_sequence(words.sort_values("onset", kind="stable", ignore_index=True))


def _words(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, list):
        for item in node:
            yield from _words(item)
    elif isinstance(node, dict):
        fields = {key.lower(): value for key, value in node.items()}
        if fields.get("channel"):
            return  # Azure transcribes each channel of a stereo file; the first will do.
        if "nbest" in fields:
            yield from _words(fields["nbest"][:1])
        elif timed := fields.get("words") or fields.get("chunks"):
            yield from ({key.lower(): value for key, value in word.items()} for word in timed)
        else:
            yield from _words(
                [fields.get(key) for key in ("segments", "recognizedphrases", "phrases")]
            )


def _timed(word: dict[str, Any]) -> tuple[str, float, float]:
    text = str(word["word"] if "word" in word else word["text"]).strip()
    for start, length, per_second in _AZURE_TIMES:
        if start in word:
            return text, word[start] / per_second, (word[start] + word[length]) / per_second
    if "timestamp" in word and " " in text:
        raise ValueError("the timestamps are per phrase")
    onset, offset = word.get("timestamp") or (word["start"], word["end"])
    return text, float(onset), float(offset)


def _in_sequence(words: pd.DataFrame) -> pd.DataFrame:
    """Recognisers give overlapping and zero-length words. Nudge them apart and lose none."""
    onsets = words["onset"].to_numpy(copy=True)
    for at in range(1, len(onsets)):
        onsets[at] = max(onsets[at], onsets[at - 1] + _SHORTEST)
    offsets = words["offset"].clip(lower=onsets + _SHORTEST, upper=[*onsets[1:], float("inf")])
    return words.assign(onset=onsets.round(6), offset=offsets.round(6))
