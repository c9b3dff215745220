"""Electrode positions."""

from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import is_mni
from ieeg_speech.inputs.bids import Source, applies_to
from ieeg_speech.inputs.table import numbers, read_rows
from ieeg_speech.inputs.text import read_json_object

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0}


def read_positions(source: Source) -> pd.DataFrame:
    """`x`, `y`, `z` in mm and `space`, indexed by name; empty without a sidecar.

    MNI is preferred, and three dimensions to a drawing. The space `Pixels` is in pixels.
    """
    choices = []
    for path in source.sidecars("electrodes.tsv"):
        rows = read_rows(path, ["name"]).drop_duplicates("name")
        rows = rows.assign(**{axis: "" for axis in "xyz" if axis not in rows})
        xyz = np.column_stack([numbers(rows, axis, path) for axis in "xyz"])
        if not np.isfinite(xyz).any():
            continue
        if flat := not np.isfinite(xyz[:, 2]).any():
            xyz[:, 2] = 0 * xyz[:, 0]
        space, unit = _system(source, path)
        # No head is under 1 mm or over 1 m wide, so a missing or wrong unit can be told.
        size = np.nanmax(np.abs(xyz))
        scale = _MILLIMETRES.get(unit, 1000.0 if size < 1 else 1.0)
        scale = 1.0 if size * scale > 2000 else scale
        frame = pd.DataFrame(xyz * scale, rows["name"], list("xyz")).assign(space=space)
        choices.append(((not flat and space != "Pixels", is_mni(space)), frame))
    choices.sort(key=lambda choice: choice[0])
    return choices[-1][1] if choices else pd.DataFrame(columns=[*"xyz", "space"])


def _system(source: Source, electrodes: Path) -> tuple[str, str]:
    """The space and the unit. `Other` gives way to the `space-` in the file's name."""
    system, label = dict[str, object](), Source(electrodes).entity("space")
    # The file beside it comes last: datasets name a space on only one of the two.
    beside = electrodes.with_name(electrodes.name.replace("electrodes.tsv", "coordsystem.json"))
    inherited = [p for p in source.sidecars("coordsystem.json") if applies_to(p, electrodes)]
    same_space = [path for path in inherited if Source(path).entity("space") == label]
    for path in [*(same_space or inherited), *[beside] * beside.exists()]:
        system |= read_json_object(path)
    prefix = "iEEG" if source.datatype == "ieeg" else "EEG"
    space, unit = (str(system.get(f"{prefix}Coordinate{key}", "")) for key in ("System", "Units"))
    if space.lower() in ("", "other", "n/a"):
        space = label or space or "unknown"
    return "Pixels" if unit.lower() == "pixels" else space, unit
