"""One channel under two spellings, such as LA1 and LA01."""

import re
from collections import Counter
from collections.abc import Iterable

from ieeg_speech.config.inputs import bare_name


def respelled(names: Iterable[str], known: Iterable[str]) -> list[str]:
    """Each of `names` as `known` spells it, or as it is if it has no certain match there.

    A match is certain if the two differ only in case, separators, leading zeros or a clinical
    wrapping such as "EEG A1-Ref", and no other name on either side is as near.
    """
    names, known = list(names), set(known)
    keys = {name: _key(name) for name in {*names, *known}}
    ours, theirs = (Counter(keys[name] for name in side) for side in (set(names), known))
    certain = {keys[name]: name for name in known if ours[keys[name]] == theirs[keys[name]] == 1}
    return [certain.get(keys[name], name) for name in names]


def one_spelling(runs: Iterable[Iterable[str]]) -> list[list[str]]:
    """Each run's names, spelt as in the first run that has the channel."""
    spelt: list[list[str]] = []
    for names in runs:
        spelt.append(respelled(names, (name for earlier in spelt for name in earlier)))
    return spelt


def _key(name: str) -> str:
    plain = re.sub("[\u2019\u2032\u00b4]", "'", bare_name(name).casefold())  # as in A'1
    # A separator between two numbers stays, since A1-2 is not A12.
    joined = re.sub(r"(?<!\d)[\s_.-]+|[\s_.-]+(?!\d)", "", plain)
    return re.sub(r"(?<!\d)0+(?=\d)", "", joined)
