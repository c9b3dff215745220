"""Which channels are fit to use, and why the others are not."""

import numpy as np
import pandas as pd

from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.signals.chunks import Voltage
from ieeg_speech.signals.cleaning import montage
from ieeg_speech.signals.spectra import MAINS, hum_peaks, own_level, pieces, spectrum

_FLAT = 0.02  # of the median channel's amplitude


def channel_quality(
    recording: Voltage, settings: CleaningSettings, band: tuple[float, float] = (60, 150)
) -> pd.DataFrame:
    """A row per brain channel: its measures, and a `reason` that is empty if it is good.

    Channels are compared with the median of their own type, so the unit does not matter.
    """
    listed = recording.channels[recording.channels["neural"]].reset_index(drop=True)
    table = listed[["name", "type", "reason"]].join(_measure(recording, [*listed["name"]], band))
    candidates = table[(table["reason"] == "") & (table["amplitude"] > 0)]
    measures = ["amplitude", "band_amplitude", "line_amplitude", "burst_ratio"]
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
            # Grey matter has several times the high gamma of white, so this takes twice the ratio.
            "loud in the band": (relative["band_amplitude"] > 2 * settings.noisy_ratio)
            & settings.robust,
        }
    for reason, found in faults.items():
        table.loc[found & (table["reason"] == ""), "reason"] = reason
    good = table.index[table["reason"] == ""]
    matrix = montage(recording, list(table["name"][good]), settings)[1] if len(good) else good[:0]
    if len(matrix):  # With no pair at all, making the features gives the error.
        table.loc[good[~matrix.any(axis=0)], "reason"] = f"no {settings.reference} neighbour"
    return pd.DataFrame(
        {
            "channel": table["name"],
            "type": table["type"],
            "good": table["reason"] == "",
            "reason": table["reason"].replace("", None),
            "relative_amplitude": relative["amplitude"],
            "relative_band_amplitude": relative["band_amplitude"],
            "line_share": (table["line_amplitude"] / table["amplitude"]) ** 2,
            "burst_ratio": table["burst_ratio"],
        }
    ).join(table.filter(like="hum_"))


def good_channels(quality: pd.DataFrame) -> list[str]:
    return list(quality["channel"][quality["good"]])


def wrong_hum(quality: pd.DataFrame, stated: float | None) -> float | None:
    """The frequency of a clear hum, if the stated line frequency is another and has far less."""
    peaks = {mains: quality[f"hum_{mains:g}"][quality["good"]].quantile(0.75) for mains in MAINS}
    heard = max(peaks, key=peaks.__getitem__)
    is_stated = stated is None or abs(stated - heard) < 1
    return None if is_stated or not peaks[heard] > 3 * max(min(peaks.values()), 1) else heard


def _measure(recording: Voltage, names: list[str], band: tuple[float, float]) -> pd.DataFrame:
    line = recording.line_frequency
    measurable = line is not None and line < recording.rate / 2
    spreads, hums, levels, peaks = [], [], [], []
    for piece in pieces(recording, names):
        mains = np.exp(-2j * np.pi * (line or 0) * np.arange(piece.shape[1]) / recording.rate)
        spreads.append(piece.std(axis=1))
        hums.append(np.abs(piece @ mains) * np.sqrt(2) / piece.shape[1])
        hertz, spectra = spectrum(piece, recording.rate)
        levels.append(own_level(hertz, spectra, band))
        peaks.append(hum_peaks(hertz, spectra))
    spread = pd.DataFrame(spreads)
    return pd.DataFrame(
        {
            "amplitude": spread.median(),
            "band_amplitude": pd.DataFrame(levels).median(),
            "line_amplitude": pd.DataFrame(hums).median() if measurable else np.nan,
            "burst_ratio": spread.quantile(0.98) / spread.median().where(spread.median() > 0),
            "missing": spread.isna().mean(),
        }
        | {
            f"hum_{m:g}": pd.DataFrame(np.array(peaks)[:, :, k]).median()
            for k, m in enumerate(MAINS)
        }
    )
