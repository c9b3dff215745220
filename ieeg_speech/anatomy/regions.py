"""Choose channels by region, from a table with `channel`, `region` and `hemisphere`."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ieeg_speech.anatomy.labels import UNLABELLED, parse_label, parse_side, spelling_key
from ieeg_speech.config.names import respelled
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.signal import Signal


def by_region(anatomy: pd.DataFrame, channels: Iterable[str]) -> dict[str, list[str]]:
    """Those of `channels` that lie in each region, in their order. White matter counts as one."""
    region_of = anatomy.set_index("channel")["region"].dropna()
    found: dict[str, list[str]] = {}
    for channel in channels:
        if (region := region_of.get(channel, UNLABELLED)) != UNLABELLED:
            found.setdefault(region, []).append(channel)
    return dict(sorted(found.items()))


def each_region(anatomy: pd.DataFrame, channels: Iterable[str]) -> list[tuple[str, list[str]]]:
    """The items of `by_region`, of which there must be some."""
    if not (found := by_region(anatomy, channels)):
        raise NotApplicable("No channel has a region, so there are no results by region.")
    return list(found.items())


def parse_request(name: str) -> tuple[str | None, str | None]:
    """The region and side that a name such as "insula", "left insula" or "left" asks for."""
    return (None, side) if (side := parse_side(name)) else parse_label(name)


def lies_in(anatomy: pd.DataFrame, regions: Iterable[str]) -> pd.Series:
    """True for the rows in any of these regions."""
    keys = anatomy["region"].map(spelling_key, na_action="ignore")
    found = pd.Series(False, anatomy.index)
    for name in regions:
        region, side = parse_request(name)
        found |= keys == spelling_key(name)  # A merged region's own name may hold a side.
        right_region = keys == spelling_key(region) if region else True
        found |= right_region & (anatomy["hemisphere"] == side if side else True)
    return found


def channels_in(
    anatomy: pd.DataFrame | None, regions: Sequence[str], channels: Iterable[str]
) -> list[str]:
    """Those of `channels` that lie in any of these regions; all of them if no region is named."""
    if anatomy is None or not regions:
        return list(channels)
    inside = set(anatomy["channel"][lies_in(anatomy, regions)])
    channels = list(channels)
    spelt = zip(channels, respelled(channels, anatomy["channel"]), strict=True)
    if not (kept := [channel for channel, name in spelt if name in inside]):
        raise NotApplicable(f"No good channel lies in {' or '.join(regions)}.")
    return kept


def only_channels(signal: Signal, channels: list[str]) -> Signal:
    return signal.with_data(signal.data[[signal.names.index(name) for name in channels]], channels)
