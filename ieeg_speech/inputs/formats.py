"""Open a signal file of any format, without reading its samples."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import mne
import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.edf import open_edf
from ieeg_speech.inputs.pauses import Pause, find_pauses, true_time
from ieeg_speech.inputs.signal_file import COPY_AGAIN, Mark, SignalFile
from ieeg_speech.inputs.text import read_text, require_content

# Readers' warnings about what is not taken from the file, or is dealt with here.
_HARMLESS = re.compile(
    r"(?i)filter|(high|low)-?pass|coordinate|position|location|montage|fiducial|nasion|head rad|"
    r"boundary|preload|unknown types?|impedance|\bdate\b|deprecat|namespace|schema|expanding"
)


def open_signal_file(path: Path) -> SignalFile:
    require_content(path)
    extension = path.suffix.lower()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            opened = _READERS[extension](path)
    except InputError:
        raise
    except Exception as error:  # Readers raise every kind of error on a damaged header.
        if isinstance(error, ImportError) or "pymef" in str(error):
            raise InputError(
                path,
                f"{extension} files need an optional package ({error}).",
                "run `pip install pynwb pymef`.",
            ) from error
        raise InputError(path, f"it cannot be read ({error}).", COPY_AGAIN) from error
    texts = (str(w.message) for w in caught if w.category in (RuntimeWarning, UserWarning))
    # A report must not show the folder.
    said = [re.sub(r"\S*[/\\](?=\S)", "", text) for text in texts if not _HARMLESS.search(text)]
    passed_on = [f"Its reader warns: {text}" for text in dict.fromkeys(said)]
    return replace(opened, warnings=opened.warnings + passed_on)


def from_mne(raw: mne.io.BaseRaw, pauses: list[Pause], marks_are_true: bool = False) -> SignalFile:
    rate, notes = float(raw.info["sfreq"]), raw.annotations
    starts, seconds = notes.onset - raw.first_time, raw.n_times / rate
    joins = starts[
        notes.description == "EDGE boundary"
    ]  # where MNE has put two recordings together
    pauses = sorted(
        p for p in [*pauses, *(Pause(at, np.nan) for at in joins)] if 0 < p.at < seconds
    )
    stops = starts + np.nan_to_num(notes.duration)
    if not marks_are_true:
        starts, stops = true_time(starts, pauses), true_time(stops, pauses)
    marks = map(Mark, starts, stops - starts, map(str, notes.description), notes.ch_names)

    def read(picks: list[int], start: int, stop: int) -> np.ndarray:
        return np.asarray(raw.get_data(picks, start, stop, verbose="warning"))

    read([0], raw.n_times - 1, raw.n_times)  # A file cut short fails here, not later.
    stored = [*raw.ch_names], [rate] * len(raw.ch_names), seconds, read
    return SignalFile(*stored, [*marks], pauses, marks_were_stored=not marks_are_true)


def _open_brainvision(path: Path) -> SignalFile:
    header = dict(re.findall(r"^(\w+)=(.*?)\s*$", read_text(path), re.MULTILINE))
    data = path.with_name(header.get("DataFile", path.with_suffix(".eeg").name))
    if not data.exists() and path.with_suffix(".eeg").exists():
        raise InputError(
            path,
            f"it names the data file {data.name}, which is not there.",
            "correct DataFile= and MarkerFile=; renaming BrainVision files leaves them behind.",
        )
    require_content(data)
    # MNE takes the length from the data file's size, so it accepts one that was cut short.
    if header.get("DataFormat", "").upper() == "BINARY":
        width = 2 if "16" in header["BinaryFormat"] else 4
        samples, rest = divmod(data.stat().st_size, width * int(header["NumberOfChannels"]))
        if rest or samples < int(header.get("DataPoints", 0)):
            raise InputError(data, f"it is truncated after {samples} samples.", COPY_AGAIN)
    raw = mne.io.read_raw_brainvision(path, verbose="warning")
    markers = path.with_name(header.get("MarkerFile") or path.with_suffix(".vmrk").name)
    text = markers.read_text("latin1") if markers.is_file() else ""
    return from_mne(raw, list(_segments(text, raw.info["sfreq"])))


def _segments(markers: str, rate: float) -> Iterator[Pause]:
    """A BrainVision recorder starts a `New Segment` after each pause, with the time of day."""
    rows = re.findall(r"(?im)^Mk\d+=New Segment,[^,]*,\s*(\d+),[^,\n]*,[^,\n]*,?\s*?(\d*)", markers)
    starts = {0.0: np.nan} | {max(int(at) - 1, 0) / rate: _seconds(date) for at, date in rows}
    for (before, began), (at, begins) in pairwise(sorted(starts.items())):
        if not abs(length := begins - began - (at - before)) <= max(0.002, 1.5 / rate):
            yield Pause(at, length)


def _seconds(date: str) -> float:
    try:
        return (datetime.strptime(date, "%Y%m%d%H%M%S%f") - datetime(2000, 1, 1)).total_seconds()
    except ValueError:
        return np.nan


def _open_eeglab(path: Path) -> SignalFile:
    """A `boundary` event stands where samples were taken out, and lasts as long as they did."""
    data = path.with_suffix(".fdt")
    if data.exists() or data.is_symlink():
        require_content(data)
    raw, pauses = mne.io.read_raw_eeglab(path, verbose="warning"), []
    rate, notes = raw.info["sfreq"], raw.annotations
    if (cuts := np.isin(notes.description, ["boundary", "-99"])).any():
        for event in mne.read_annotations(path):  # The raw's are cut off at the end of the data.
            if event["description"] in ("boundary", "-99"):
                at = np.ceil(event["onset"] * rate - 0.01) / rate
                pauses.append(Pause(at, event["duration"] or np.nan))
        notes.delete(np.flatnonzero(cuts))
    return from_mne(raw, pauses)


def _open_mef(path: Path) -> SignalFile:
    from pymef.mef_session import MefSession

    raw = mne.io.read_raw_mef(path, verbose="warning")
    _, lengths, _, stamps = MefSession(str(path), "").get_channel_toc(raw.ch_names[0])
    stored = (np.cumsum(lengths) - lengths) / raw.info["sfreq"]
    pauses = find_pauses(stored, (stamps - stamps[0]) / 1e6, raw.info["sfreq"])
    return from_mne(raw, pauses, marks_are_true=True)


def _open_nwb(path: Path) -> SignalFile:
    from ieeg_speech.inputs.nwb import open_voltage

    return open_voltage(path)


_READERS = {".vhdr": _open_brainvision, ".edf": open_edf, ".bdf": open_edf}
_READERS |= {".set": _open_eeglab, ".mefd": _open_mef, ".nwb": _open_nwb}
