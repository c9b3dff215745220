"""A user's pronouncing dictionary, as CMUdict, WikiPron and the Montreal Forced Aligner have it."""

import re
from pathlib import Path

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text

_LETTER = r"[^\W\d_\u02b0-\u02ff]"  # not a mark of stress, length or aspiration
_FIX = "write the phones after the word, with spaces between them."
_PROBABILITY = re.compile(r"\d+\.\d+")


def read_dictionary(path: Path) -> dict[str, list[list[str]]]:
    """{word: its pronunciations, each a list of phones}, from a line per pronunciation."""
    entries: dict[str, list[list[str]]] = {}
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        fields = re.split(r"[\s,;]+", re.sub(r"(^|\s)#.*|^;;;.*", "", line).strip(" \t,;"))
        word, *rest = (field.removeprefix('"').removesuffix('"') for field in fields)
        if not word or (number == 1 and word.lower() == "word" and not rest[1:]):
            continue
        phones = [field.strip("/[]") for field in rest if not _PROBABILITY.fullmatch(field)]
        if not (phones := list(filter(None, phones))):
            cause = f"line {number} has a word but no phones: {line[:60]!r}."
            raise InputError(path, cause, _FIX)
        if len(re.findall(_LETTER, max(phones, key=len))) > 3:
            raise InputError(path, f"line {number} runs its phones together: {line[:60]!r}.", _FIX)
        entries.setdefault(re.sub(r"\(\d+\)$", "", word), []).append(phones)
    if not entries:
        raise InputError(path, "it holds no words.", "write a word and its phones on each line.")
    return entries
