"""The region of each channel of one recording, from its sidecars alone."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.anatomy.atlas import Atlas, from_mni305
from ieeg_speech.anatomy.contacts import contacts_of, midpoints, shared_region
from ieeg_speech.anatomy.labels import UNLABELLED, parse_label, parse_side
from ieeg_speech.anatomy.regions import lies_in
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.atlas import built_in_atlas, read_atlas
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.electrodes import is_adult_mni, read_labels, read_positions

_SMALLEST_MM = 12.0  # Positions in cm, or in m, all lie this close to the origin.
_ASTRAY_MM = 15.0  # from the brain; no registration is that bad for half of the contacts
_MIDLINE_MM = 10.0


def atlas_files(settings: AnatomySettings) -> tuple[Path, Path]:
    if settings.atlas and settings.atlas_labels:
        return Path(settings.atlas), Path(settings.atlas_labels)
    return built_in_atlas()


@cache
def open_atlas(volume: Path, names: Path) -> Atlas:
    values, affine, labels = read_atlas(volume, names)
    if 0 in labels and parse_label(labels[0])[0] != UNLABELLED:
        raise InputError(
            names,
            f"it names the value 0 {labels[0]!r}, but in {volume.name} 0 is the background.",
            "if the list counts from 0 and the volume from 1, add 1. Otherwise delete that line.",
        )
    return Atlas(values, affine, labels)


def locate(
    source: Source, kinds: pd.Series, settings: AnatomySettings
) -> tuple[pd.DataFrame, list[str]]:
    """The rows of the table `anatomy`, and warnings. `kinds` is each channel's type, by name."""
    positions = read_positions(source)
    # Some programs write zeros for a contact that they could not place.
    positions = positions[(positions[list("xyz")] != 0).any(axis=1)]
    table = midpoints(contacts_of(kinds.index, positions.index), positions)
    space = next(iter(positions["space"]), None)
    table["space"] = pd.Series(space, table.index, object).where(table["x"].notna())

    stated = _as_stated(source, kinds.index, settings)
    points = table[list("xyz")][kinds != "EEG"].dropna()  # The scalp is no part of any region.
    looked_up, doubt = _from_atlas(points, space or "", kinds, settings)
    looked_up = looked_up.reindex(table.index)
    mirrored = (stated["hemisphere"] == np.where(table["x"] > 0, "L", "R")) & (
        looked_up["region"].notna() & (table["x"].abs() > _MIDLINE_MM)
    )
    if mirrored.any():
        doubt = f"the stated hemisphere of {mirrored.idxmax()} is not the side that its x gives"
        looked_up[:] = np.nan

    by_atlas = stated["region"].isna() & looked_up["region"].notna()
    table["region"] = stated["region"].mask(by_atlas, looked_up["region"])
    table["hemisphere"] = stated["hemisphere"].fillna(looked_up["hemisphere"])
    table["distance"] = looked_up["distance"].where(by_atlas)
    table["source"] = stated["source"].mask(by_atlas, "atlas")
    table["unmerged"] = table["region"]
    for name, parts in reversed(settings.merge.items()):  # The first to claim a channel has it.
        table.loc[lies_in(table.assign(region=table["unmerged"]), parts), "region"] = name
    warnings = [f"The atlas is not used, as {doubt}. Check electrodes.tsv and its units."]
    return table.rename_axis("channel").reset_index(), warnings * bool(doubt)


def _as_stated(source: Source, channels: pd.Index, settings: AnatomySettings) -> pd.DataFrame:
    """`region`, `hemisphere` and `source` by channel, as far as electrodes.tsv gives them."""
    labels, column = read_labels(source, settings.column or ("none" if settings.atlas else None))
    regions, sides = dict[str, str | None](), dict[str, str | None]()
    for contact, label, hemisphere in labels.itertuples():
        regions[contact], side = parse_label(label) if label else (None, None)
        said = {side, parse_side(hemisphere)} - {None}
        sides[contact] = said.pop() if len(said) == 1 else None
    rows = []
    for contacts in contacts_of(channels, labels.index).values():
        region = shared_region(regions[contact] for contact in contacts)
        own = {sides[contact] for contact in contacts} - {None}
        rows.append((region, own.pop() if len(own) == 1 else None, region and f"column {column}"))
    return pd.DataFrame(rows, channels, ["region", "hemisphere", "source"], dtype=object)


def _from_atlas(
    points: pd.DataFrame, space: str, kinds: pd.Series, settings: AnatomySettings
) -> tuple[pd.DataFrame, str | None]:
    """What `Atlas.look_up` gives. Nothing outside adult MNI space, or if there is a doubt."""
    nothing = pd.DataFrame(columns=["region", "hemisphere"], dtype=object).assign(distance=np.nan)
    if points.empty or not is_adult_mni(space):
        return nothing, None
    xyz = points.to_numpy()
    if np.linalg.norm(xyz, axis=1).max() < _SMALLEST_MM:
        return nothing, f"all positions lie within {_SMALLEST_MM:g} mm of the origin"
    # The user's atlas may cover a small part of the brain, so it cannot tell this.
    whole_brain = open_atlas(*built_in_atlas()).look_up(xyz, np.zeros(len(xyz)), 0)
    if whole_brain["distance"].median() > _ASTRAY_MM:
        return nothing, f"most positions lie far from the brain of {space}"
    if re.search("(?i)fsaverage|MNI305", space):
        xyz = from_mni305(xyz)
    reach = np.where(kinds[points.index] == "ECOG", settings.surface_reach, settings.depth_reach)
    found = open_atlas(*atlas_files(settings)).look_up(xyz, reach, settings.depth_reach)
    return found.set_axis(points.index), None
