"""Signal file formats behind one small interface. Opening reads the header alone."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import mne
import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text, require_content

_COPY_AGAIN = "copy or download the recording again."


@dataclass(frozen=True)
class SignalFile:
    """Attributes:
    read: (channel indices, start, stop) -> (channels, samples) in volts.
    annotations: (onset, duration, label), in seconds from the first stored sample.
    """

    names: list[str]
    rate: float
    n_samples: int
    read: Callable[[list[int], int, int], np.ndarray]
    annotations: list[tuple[float, float, str]] = field(default_factory=list)


def open_signal_file(path: Path) -> SignalFile:
    require_content(path)
    extension = path.suffix.lower()
    try:
        if extension in _SIZE_CHECKS:
            _SIZE_CHECKS[extension](path)
        return _open_nwb(path) if extension == ".nwb" else _open_with_mne(path)
    except InputError:
        raise
    except Exception as error:  # Readers raise every kind of error on a damaged header.
        if isinstance(error, ImportError) or "pymef" in str(error):
            raise InputError(
                path,
                f"{extension} files need an optional package ({error}).",
                "run `pip install pynwb pymef`.",
            ) from error
        raise InputError(path, f"it cannot be read ({error}).", _COPY_AGAIN) from error


def _open_with_mne(path: Path) -> SignalFile:
    readers = {".vhdr": "brainvision", ".set": "eeglab", ".mefd": "mef"}
    kind = readers.get(path.suffix.lower(), path.suffix.lower()[1:])
    # Clinical systems write Latin-1 annotations; it is the one encoding that never fails.
    options = {"encoding": "latin1"} if kind in ("edf", "bdf") else {}
    raw = getattr(mne.io, f"read_raw_{kind}")(path, verbose="error", **options)
    marks = raw.annotations
    onsets = marks.onset - raw.first_time
    signal_file = SignalFile(
        names=list(raw.ch_names),
        rate=float(raw.info["sfreq"]),
        n_samples=int(raw.n_times),
        read=lambda picks, start, stop: raw.get_data(picks, start, stop, verbose="error"),
        annotations=list(zip(onsets, marks.duration, map(str, marks.description), strict=True)),
    )
    signal_file.read([0], raw.n_times - 1, raw.n_times)  # A file cut short fails here, not later.
    return signal_file


def _open_nwb(path: Path) -> SignalFile:
    from ieeg_speech.inputs.nwb import open_voltage

    return SignalFile(*open_voltage(path))


def _check_brainvision(path: Path) -> None:
    """MNE takes the length from the data file's size, so it accepts one that was cut short."""
    header = dict(re.findall(r"^(\w+)=(.*?)\s*$", read_text(path), re.MULTILINE))
    data = path.with_name(header.get("DataFile", path.with_suffix(".eeg").name))
    if not data.exists() and path.with_suffix(".eeg").exists():
        raise InputError(
            path,
            f"it names the data file {data.name}, which is not there.",
            "correct DataFile= and MarkerFile=; renaming BrainVision files leaves them behind.",
        )
    require_content(data)
    if header.get("DataFormat", "").upper() == "BINARY":
        width = 2 if "16" in header["BinaryFormat"] else 4
        samples, rest = divmod(data.stat().st_size, width * int(header["NumberOfChannels"]))
        if rest or samples < int(header.get("DataPoints", 0)):
            raise InputError(data, f"it is truncated after {samples} samples.", _COPY_AGAIN)


def _check_edf(path: Path) -> None:
    """MNE reads a truncated file as a shorter one, and one with gaps as if it had none."""
    with path.open("rb") as file:
        header = file.read(256)
        n_records, n_signals = int(header[236:244]), int(header[252:256])
        file.seek(256 + 216 * n_signals)
        per_record = sum(int(file.read(8)) for _ in range(n_signals))
    width = 3 if path.suffix.lower() == ".bdf" else 2
    expected = 256 * (1 + n_signals) + n_records * per_record * width
    if (size := path.stat().st_size) < expected:
        raise InputError(path, f"it is truncated: {size} of {expected} bytes.", _COPY_AGAIN)
    if header[192:197] == b"EDF+D":
        import edfio

        if not edfio.read_edf(path).is_continuous:
            raise InputError(
                path,
                "the recording has gaps (EDF+D), so times after the first gap would be wrong.",
                "export each continuous stretch as a run of its own.",
            )


def _check_eeglab(path: Path) -> None:
    data = path.with_suffix(".fdt")
    if data.exists() or data.is_symlink():
        require_content(data)


_SIZE_CHECKS = {".vhdr": _check_brainvision, ".edf": _check_edf, ".bdf": _check_edf}
_SIZE_CHECKS[".set"] = _check_eeglab
