"""Which channels are fit to use, and why the others are not."""

import numpy as np
import pandas as pd

from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.signals.chunks import Voltage

_PIECES = 200  # one-second pieces, spread over the recording
_FLAT = 0.02  # of the median channel's amplitude


def channel_quality(recording: Voltage, settings: CleaningSettings) -> pd.DataFrame:
    """A row per brain channel: its measures, and a `reason` that is empty if it is good.

    Channels are compared with the median of their own type, so the unit does not matter.
    """
    listed = recording.channels[recording.channels["neural"]].reset_index(drop=True)
    table = listed[["name", "type", "reason"]].join(_measure(recording, listed["name"].tolist()))
    candidates = table[(table["reason"] == "") & (table["amplitude"] > 0)]
    measures = ["amplitude", "line_amplitude", "burst_ratio"]
    typical = candidates.groupby("type")[measures].median().reindex(table["type"])
    relative = table[measures] / typical.to_numpy()

    faults = {
        "mostly missing": table["missing"] > table["missing"].median() + 0.2,
        "flat": ~(table["amplitude"] > 0),
    }
    if settings.detect_noisy:
        stands_out = relative > settings.noisy_ratio
        faults |= {
            "nearly flat": relative["amplitude"] < _FLAT,
            "line noise": stands_out["line_amplitude"]
            & (table["line_amplitude"] > 0.7 * table["amplitude"]),
            "high amplitude": stands_out["amplitude"],
            "bursts or spikes": stands_out["burst_ratio"],
        }
    for reason, found in faults.items():
        table.loc[found & (table["reason"] == ""), "reason"] = reason
    return pd.DataFrame(
        {
            "channel": table["name"],
            "type": table["type"],
            "good": table["reason"] == "",
            "reason": table["reason"].replace("", None),
            "relative_amplitude": relative["amplitude"],
            "line_share": (table["line_amplitude"] / table["amplitude"]) ** 2,
            "burst_ratio": table["burst_ratio"],
        }
    )


def good_channels(quality: pd.DataFrame) -> list[str]:
    return list(quality["channel"][quality["good"]])


def _measure(recording: Voltage, names: list[str]) -> pd.DataFrame:
    length = min(max(round(recording.rate), 32), recording.n_samples)
    count = min(_PIECES, recording.n_samples // length)
    line = recording.line_frequency
    measurable = line is not None and line < recording.rate / 2
    mains = np.exp(-2j * np.pi * (line or 0) * np.arange(length) / recording.rate)
    spreads, hums = [], []
    for start in np.linspace(0, recording.n_samples - length, count).astype(int):
        piece = recording.read(names, start, start + length)
        piece -= piece[:, :1].copy()  # Exactly zero for a constant, which the mean would not give.
        piece -= piece.mean(axis=1, keepdims=True)
        spreads.append(piece.std(axis=1))
        hums.append(np.abs(piece @ mains) * np.sqrt(2) / length)
    spread = pd.DataFrame(spreads)
    return pd.DataFrame(
        {
            "amplitude": spread.median(),
            "line_amplitude": pd.DataFrame(hums).median() if measurable else np.nan,
            "burst_ratio": spread.quantile(0.98) / spread.median().where(spread.median() > 0),
            "missing": spread.isna().mean(),
        }
    )
