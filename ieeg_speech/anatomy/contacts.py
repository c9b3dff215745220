"""From contacts to channels, of which a bipolar one is made of two."""

from collections.abc import Container, Iterable

import pandas as pd

from ieeg_speech.anatomy.labels import UNLABELLED, WHITE_MATTER, spelling_key
from ieeg_speech.config.inputs import bare_name
from ieeg_speech.config.names import respelled


def contacts_of(channels: Iterable[str], contacts: Iterable[str]) -> dict[str, list[str]]:
    """Each channel's one contact, or two for a name like "LA1-LA2". Empty if they are unknown."""
    listed, channels = list(contacts), list(channels)
    known = {bare_name(name): name for name in listed} | {name: name for name in listed}
    halves = [half for name in channels if "-" in name for half in bare_name(name).split("-")]
    for names in (channels, halves):
        spelt = zip(names, respelled(names, listed), strict=True)
        known = {name: contact for name, contact in spelt if contact != name} | known
    return {name: [known[part] for part in _parts(name, known)] for name in channels}


def _parts(channel: str, known: Container[str]) -> list[str]:
    for name in (channel, bare_name(channel)):
        halves = [[name[:at], name[at + 1 :]] for at, letter in enumerate(name) if letter == "-"]
        for parts in [[name], *halves]:
            if all(part in known for part in parts):
                return parts
    return []


def midpoints(made_of: dict[str, list[str]], positions: pd.DataFrame) -> pd.DataFrame:
    """`x`, `y` and `z` by channel, missing unless all its contacts have them."""
    xyz = positions[list("xyz")].astype(float)
    rows = [xyz.reindex(contacts).mean(skipna=False) for contacts in made_of.values()]
    return pd.DataFrame(rows, list(made_of), list("xyz"), dtype=float)


def shared_region(regions: Iterable[str | None]) -> str | None:
    """That of a channel whose contacts have these. Between two regions it belongs to neither."""
    own = set(regions)
    if not own or None in own:
        return None
    grey = own - {WHITE_MATTER, UNLABELLED}
    if len({spelling_key(str(region)) for region in grey}) == 1:
        return min(map(str, grey))
    return WHITE_MATTER if own == {WHITE_MATTER} else UNLABELLED
