"""Values at the electrodes, with the place and the name of each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import bare_name, is_mni

_COLUMNS = ["channel", "x", "y", "z", "region", "value", "ringed"]


@dataclass(frozen=True)
class BrainMap:
    """`points` has a row per channel, with `_COLUMNS`. `space` is MNI, mm or pixels."""

    points: pd.DataFrame
    label: str
    space: str


def electrode_map(
    channels: pd.DataFrame, values: pd.Series, label: str, ringed: pd.Series | None = None
) -> BrainMap | None:
    """One subject's `values`, indexed by channel; None if no channel has a position.

    Args:
        channels: That subject's rows of the `channels` table.
        ringed: Channels to mark, as a boolean with the same index.
    """
    located = _located(channels)
    points = _points(located, values.dropna(), ringed)
    if points.empty:
        return None
    unit = "pixels" if (located["space"] == "Pixels").all() else "mm"
    return BrainMap(points, label, "MNI" if located["space"].map(is_mni).all() else unit)


def in_mni(channels: pd.DataFrame) -> pd.DataFrame:
    """The electrodes that can share a brain with those of other subjects."""
    located = _located(channels)
    return located[located["space"].map(is_mni).astype(bool)]


def study_map(electrodes: pd.DataFrame, values: pd.DataFrame, label: str) -> BrainMap:
    """All `electrodes` in MNI space, with `values`: rows of subject, channel, value, significant.

    An electrode that has no part in any value is shown without one.
    """
    parts = []
    for subject, own in electrodes.groupby("subject", sort=False):
        rows = values[values["subject"] == subject].dropna(subset="value").set_index("channel")
        contacts = _by_name(own)
        used = {contacts[c]["channel"] for name in rows.index for c in _contacts(name, contacts)}
        unused = pd.Series(np.nan, [name for name in own["channel"] if name not in used])
        points = _points(own, pd.concat([unused, rows["value"]]), rows["significant"])
        parts.append(points.assign(channel=[f"Subject {subject}, {c}" for c in points["channel"]]))
    return BrainMap(pd.concat(parts, ignore_index=True), label, "MNI")


def _located(channels: pd.DataFrame) -> pd.DataFrame:
    once = ["subject", "channel"] if "subject" in channels else "channel"
    return channels.dropna(subset=list("xyz")).drop_duplicates(once)


def _by_name(located: pd.DataFrame) -> dict[str, dict[str, Any]]:
    rows = located.filter(["channel", *"xyz", "region", "hemisphere"]).to_dict("records")
    return {bare_name(row["channel"]): row for row in rows} | {row["channel"]: row for row in rows}


def _contacts(name: str, known: Mapping[str, Any]) -> list[str]:
    """The channel itself, or the two contacts of a bipolar one ("LA1-LA2")."""
    halves = [[name[:at], name[at + 1 :]] for at, letter in enumerate(name) if letter == "-"]
    return next((names for names in [[name], *halves] if all(n in known for n in names)), [])


def _points(located: pd.DataFrame, values: pd.Series, ringed: pd.Series | None) -> pd.DataFrame:
    known, rows = _by_name(located), []
    marked = set() if ringed is None else set(ringed.index[ringed.isin([True])])
    for name, value in values.items():
        if contacts := [known[contact] for contact in _contacts(name, known)]:
            middle = [sum(contact[axis] for contact in contacts) / len(contacts) for axis in "xyz"]
            region = " / ".join(dict.fromkeys(filter(None, map(_region, contacts))))
            rows.append([name, *middle, region, float(value), name in marked])
    return pd.DataFrame(rows, columns=_COLUMNS)


def _region(contact: dict[str, Any]) -> str:
    region, side = contact.get("region"), contact.get("hemisphere")
    if pd.isna(region):
        return ""
    return str(region) if pd.isna(side) else f"{region} ({side})"
