"""What channels.tsv says about each stored signal. Rows are matched by name, never by order."""

import re
from pathlib import Path

import pandas as pd

from ieeg_speech.config.inputs import RecordingSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.table import MISSING, read_rows

_UNLISTED = "UNKNOWN"
_INTRACRANIAL = {"ECOG", "SEEG", "DBS"}
# Clinical systems type every channel as EEG.
_NOT_BRAIN = re.compile(
    r"(^|[\s_-])(E[CK]G|EMG|EOG|TRIG(GER)?|MKR|STATUS|STI|EVENT|PULSE|SPO2)[LR]?([\s\d_+-]|$)",
    re.IGNORECASE,
)


def describe_channels(
    stored: list[str], path: Path | None, settings: RecordingSettings
) -> pd.DataFrame:
    """One row per stored signal, in the file's order.

    Columns: `name`, `type`, `neural` (a type to analyse), and `reason`, which is empty unless the
    sidecar or the config rules the channel out.
    """
    if path is None:
        renames = settings.rename_channels if isinstance(settings.rename_channels, dict) else {}
        names = [renames.get(name, name) or f"ch{row + 1}" for row, name in enumerate(stored)]
        rows = pd.DataFrame({"name": names, "type": "EEG"})
    else:
        rows = _in_stored_order(stored, _read_channels(path), path, settings)
    rows = (
        rows.reindex(columns=["name", "type", "status", "status_description"])
        .astype(str)
        .fillna("")
    )
    kinds = rows["type"].str.normalize("NFKC").str.strip(" .").str.upper()
    wanted = {kind.upper() for kind in settings.channel_types}
    wanted = wanted or (_INTRACRANIAL & set(kinds)) or {"EEG"}
    return pd.DataFrame(
        {
            "name": rows["name"],
            "type": kinds,
            "neural": kinds.isin({*wanted, _UNLISTED}),  # The unlisted are shown as left out.
            "reason": [_reason(row, settings) for row in rows.itertuples()],
        }
    ).reset_index(drop=True)


def _read_channels(path: Path) -> pd.DataFrame:
    rows = read_rows(path, ["name"])
    if "type" not in rows:
        raise InputError(path, "it has no `type` column.", "add one, with ECOG, SEEG, MISC, ...")
    if twice := rows["name"][rows["name"].duplicated()].tolist():
        raise InputError(path, f"{twice[0]} is listed twice.", "give each channel one row.")
    if "status" in rows:
        odd = rows["status"][~rows["status"].str.lower().isin(["good", "bad", *MISSING])]
        if len(odd):
            raise InputError(
                path, f"line {odd.index[0]}: the status is {odd.iloc[0]!r}.", "write good or bad."
            )
    return rows


def _in_stored_order(
    stored: list[str], rows: pd.DataFrame, path: Path, settings: RecordingSettings
) -> pd.DataFrame:
    renames = settings.rename_channels
    if renames == "by_position" or not any(stored):
        if len(rows) != len(stored):
            raise InputError(
                path,
                f"it lists {len(rows)} channels and the recording holds {len(stored)}.",
                "to pair them by position, list every stored channel, in the stored order.",
            )
        return rows
    assert isinstance(renames, dict)
    names = [renames.get(name, name).strip() for name in stored]
    listed = set(rows["name"])
    unlisted = [name for name in names if name not in listed]
    unstored = [name for name in rows["name"] if name not in names]
    if (unlisted and unstored) or len(set(names)) < len(names):
        raise InputError(
            path,
            f"its names differ from the recording's. Only in the recording: {unlisted[:5]}. "
            f"Only in this file: {unstored[:5]}.",
            "map them one to one with recordings.rename_channels: {name in the header: name here}, "
            "or set it to `by_position` if both list the same channels in the same order.",
        )
    ordered = rows.set_index("name").reindex(names).rename_axis("name").reset_index()
    return ordered.fillna({"type": _UNLISTED})


def _reason(row: tuple[str, ...], settings: RecordingSettings) -> str:
    _, name, kind, status, why = row
    if str(status).lower() == "bad":
        return "marked bad" + ("" if why in MISSING else f": {why}")
    if kind == _UNLISTED:
        return "no type in channels.tsv"
    if name in settings.exclude_channels:
        return "excluded in the config"
    if kind.upper() == "EEG" and _NOT_BRAIN.search(name):
        return "not a brain channel, by its name"
    return ""
