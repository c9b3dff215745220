"""Electrode positions."""

import numpy as np
import pandas as pd

from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.table import numbers, read_rows
from ieeg_speech.inputs.text import read_json_object

_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0}


def read_positions(source: Source) -> pd.DataFrame:
    """`x`, `y`, `z` in mm and `space`, indexed by name. Prefers MNI; empty without a sidecar."""
    choices = []
    for path in source.sidecars("electrodes.tsv"):
        rows = read_rows(path, ["name"]).drop_duplicates("name")
        rows = rows.assign(**{axis: "" for axis in "xyz" if axis not in rows})
        xyz = np.column_stack([numbers(rows, axis, path) for axis in "xyz"])
        if not np.isfinite(xyz).any():
            continue
        system_file = path.with_name(path.name.replace("electrodes.tsv", "coordsystem.json"))
        system = read_json_object(system_file) if system_file.exists() else {}
        prefix = "iEEG" if source.datatype == "ieeg" else "EEG"
        # No head is under 1 mm or over 1 m wide, so unstated units can be told apart.
        by_size = 1000.0 if np.nanmax(np.abs(xyz)) < 1 else 1.0
        scale = _MILLIMETRES.get(system.get(f"{prefix}CoordinateUnits", ""), by_size)
        space = str(system.get(f"{prefix}CoordinateSystem", "unknown"))
        choices.append(pd.DataFrame(xyz * scale, rows["name"], list("xyz")).assign(space=space))
    in_mni = [choice for choice in choices if "MNI" in choice["space"].iloc[0].upper()]
    return (in_mni or choices or [pd.DataFrame(columns=[*"xyz", "space"])])[-1]
