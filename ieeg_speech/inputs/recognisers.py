"""Word times in the JSON of speech recognisers: Azure Speech, and Whisper in its many forms."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ieeg_speech.config.load import nested_within_reason, require_shallow
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text
from ieeg_speech.inputs.word_rows import matching, without_untimed

# The keys of a word's start and length, and their units per second.
_AZURE_TIMES = [
    ("offsetinticks", "durationinticks", 1e7),  # batch transcription
    ("offsetmilliseconds", "durationmilliseconds", 1e3),  # fast transcription
    ("offset", "duration", 1e7),  # the Speech SDK
]
_SHORTEST, _WITHIN_A_WORD = 0.01, 0.5  # seconds
_COLLAPSED = 3  # words with the same times
_LONGEST_REMARK = 6  # words
# Put before a text: it is the first of its segment, or a token of whisper.cpp.
_OPENS, _TOKEN = "\n", "\t"
_CONTROL_TOKEN = re.compile(r"\s*(\[_.*\]|<\|.*\|>)?")
Entry = tuple[str, float, float]  # text, onset and offset; NaN where a time is not given


def read_recognised(
    path: Path,
    channel: str | None = None,
    rows: Mapping[str, list[str]] = {},
    tally: Counter[str] | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """`text`, `onset` and `offset` in seconds, in order and fit for one tier; and warnings.

    Args:
        rows: Chooses by `speaker`, as `speech.rows` does.
        tally: Gets the number of words that are left out, by reason.
    """
    tally = Counter() if tally is None else tally
    text = read_text(path)
    channels: dict[str, list[Entry]] = {}
    try:
        with nested_within_reason(path):
            try:
                content = json.loads(text)
            except json.JSONDecodeError:  # The SDK gives one result per line.
                content = [json.loads(line) for line in text.splitlines() if line.strip()]
            require_shallow(content)
        found = list(_entries(content, "0", ""))
        speakers = pd.DataFrame({"speaker": [entry["speaker"] for _, entry in found]})
        for its_channel, entry in (found[row] for row in matching(speakers, rows, path).index):
            channels.setdefault(its_channel, []).append(_timed(entry))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            path,
            f"it is not Azure Speech or Whisper JSON with a time for every word ({error!r}).",
            "export it again with word-level timestamps.",
        ) from error
    if not channels:
        raise InputError(path, "it holds no word times.", "ask the recogniser for word timestamps.")
    entries, warnings = _one_channel(channels, channel, path)
    words = pd.DataFrame(_whole_words(entries), columns=["text", "onset", "offset"])
    # Where Whisper loses its place, it gives a row of words one and the same time.
    collapsed = words.groupby(["onset", "offset"])["text"].transform("size") >= _COLLAPSED
    words = words.assign(onset=words["onset"].mask(collapsed))
    words, untimed = without_untimed(words, path, tally)
    in_order = words.sort_values("onset", kind="stable", ignore_index=True)
    return _in_sequence(in_order), warnings + untimed


def _entries(node: Any, channel: str, speaker: object) -> Iterator[tuple[str, dict[str, Any]]]:
    if isinstance(node, list):
        for item in node:
            yield from _entries(item, channel, speaker)
    elif isinstance(node, dict):
        fields = {key.lower(): value for key, value in node.items()}
        channel = str(fields.get("channel") or channel)
        speaker = fields.get("speaker", speaker)
        timed = fields.get("words") or fields.get("displaywords") or fields.get("chunks")
        if "transcription" in fields:  # whisper.cpp, with tokens or else a segment per word
            timed = [t for part in fields["transcription"] for t in part.get("tokens") or [part]]
        if "nbest" in fields:
            yield from _entries(fields["nbest"][:1], channel, speaker)
        elif timed:
            for at, word in enumerate(timed):
                own = {key.lower(): value for key, value in word.items()}
                yield channel, {"speaker": speaker} | own | {"opens": at == 0}
        elif timed is None and fields.get("words") == []:  # WhisperX could not align these.
            said = str(fields.get("text", "")).split()
            yield from ((channel, {"word": f" {word}", "speaker": speaker}) for word in said)
        else:
            inner = [fields.get(key) for key in ("segments", "recognizedphrases", "phrases")]
            yield from _entries(inner, channel, speaker)


def _timed(entry: dict[str, Any]) -> Entry:
    text = str(entry.get("word", entry.get("displaytext")) or entry.get("text", ""))
    text = (
        _OPENS * bool(entry.get("opens")) + _TOKEN * ("offsets" in entry or "t_dtw" in entry) + text
    )
    for start, length, per_second in _AZURE_TIMES:
        if start in entry:
            return text, entry[start] / per_second, (entry[start] + entry[length]) / per_second
    if entry.keys() & {"timestamp", "offsets"} and re.search(r"\w\W* \W*\w", text):
        raise ValueError("the timestamps are per phrase")
    times = entry.get("timestamp") or (entry.get("start"), entry.get("end"))
    if "offsets" in entry:
        times = [entry["offsets"][end] / 1000 for end in ("from", "to")]
    if not all(time is None or math.isfinite(float(time)) for time in times):
        raise ValueError("a time is not a number")
    onset, offset = (math.nan if time is None else float(time) for time in times)
    return text, onset, offset


def _one_channel(
    channels: dict[str, list[Entry]], wanted: str | None, path: Path
) -> tuple[list[Entry], list[str]]:
    """Azure transcribes each channel of a stereo file on its own."""
    if wanted in channels:
        return channels[wanted], []
    chosen = max(sorted(channels), key=lambda channel: len(channels[channel]))
    if len({tuple(entry[0] for entry in entries) for entries in channels.values()}) == 1:
        return channels[chosen], []
    counts = ", ".join(f"{len(entries)} on channel {name}" for name, entries in channels.items())
    text = f"{path.name} has other words on each channel ({counts}). Only channel {chosen} was read"
    return channels[chosen], [f"{text}; choose another with speech.tier."]


def _whole_words(entries: list[Entry]) -> list[Entry]:
    """Where words begin with a space, as in Whisper, a piece without one continues the word."""
    entries = [entry for entry in entries if not _CONTROL_TOKEN.fullmatch(entry[0])]
    spaced = sum(bool(re.match("\n?[ \t]", text)) for text, _, _ in entries) > len(entries) / 4
    words: list[Entry] = []
    for text, onset, offset in entries:
        text = text.replace(_TOKEN, "")
        continues = spaced and words and not text[0].isspace()
        if continues and not re.search(r"\w", text):  # Punctuation is given the pause after it.
            words[-1] = (words[-1][0] + text, *words[-1][1:])
        elif continues and not onset - words[-1][2] > _WITHIN_A_WORD:
            words[-1] = (words[-1][0] + text, words[-1][1], offset)
        else:
            words.append((text.strip(), onset, offset))
    return _without_remarks(words)


def _without_remarks(words: list[Entry]) -> list[Entry]:
    """Such as "(door slams shut)", which comes as three words."""
    remarks: set[int] = set()
    for first in (at for at, word in enumerate(words) if word[0].startswith(("(", "["))):
        ahead = range(first, min(first + _LONGEST_REMARK, len(words)))
        last = next((at for at in ahead if re.search(r"[)\]]", words[at][0])), first)
        remarks |= set(range(first, last + 1)) if last > first else set()
    return [word for at, word in enumerate(words) if at not in remarks]


def _in_sequence(words: pd.DataFrame) -> pd.DataFrame:
    """Recognisers give overlapping and zero-length words. Nudge them apart and lose none."""
    onsets = words["onset"].to_numpy(copy=True)
    for at in range(1, len(onsets)):
        onsets[at] = max(onsets[at], onsets[at - 1] + _SHORTEST)
    offsets = words["offset"].clip(lower=onsets + _SHORTEST, upper=[*onsets[1:], float("inf")])
    return words.assign(onset=onsets.round(6), offset=offsets.round(6))
