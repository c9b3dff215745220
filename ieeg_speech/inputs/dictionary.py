"""A user's pronouncing dictionary, as CMUdict, WikiPron and the Montreal Forced Aligner have it."""

import re
from pathlib import Path

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text

# A letter with the stress before it and the marks after it, or two that are tied together.
_IPA_PHONE = re.compile(r"[ˈˌ]?[^\Wˈˌ](?:[\u035c\u0361].|[\u0300-\u036fʰ-ʸːˑ])*")
_PROBABILITY = re.compile(r"\d+\.\d+")


def read_dictionary(path: Path) -> dict[str, list[list[str]]]:
    """{word: its pronunciations, each a list of phones}, from a line per pronunciation."""
    entries: dict[str, list[list[str]]] = {}
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        fields = re.split(r"[\s,;]+", re.sub(r"(^|\s)#.*|^;;;.*", "", line).strip(" \t,;"))
        word, *rest = (field.removeprefix('"').removesuffix('"') for field in fields)
        if not word or (number == 1 and word.lower() == "word" and not rest[1:]):
            continue
        if transcribed := re.findall(r"[/\[]([^/\]]+)[/\]]", " ".join(rest)):
            ways = [_IPA_PHONE.findall(way) for way in transcribed]
        else:
            ways = [[field for field in rest if not _PROBABILITY.fullmatch(field)]]
        if not all(ways):
            cause = f"line {number} has a word but no phones: {line[:60]!r}."
            raise InputError(path, cause, "write the phones after it, with spaces between them.")
        entries.setdefault(re.sub(r"\(\d+\)$", "", word), []).extend(ways)
    if not entries:
        raise InputError(path, "it holds no words.", "write a word and its phones on each line.")
    return entries
