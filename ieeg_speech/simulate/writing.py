"""Write simulated signals and speech as a valid BIDS dataset."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import soundfile

from ieeg_speech.simulate.layout import GENERATOR
from ieeg_speech.simulate.voice import VOICE_RATE

_README = """\
Simulated intracranial recordings with synthetic speech, made by the ieeg-speech simulator.
No person was recorded. The planted answers are in sourcedata/answers, which no analysis reads.
"""
_RESOLUTION = 0.1  # microvolts per step of int16


def shaft_names(n_channels: int, contacts: int = 8) -> list[str]:
    """LA1 ... LA8, LB1 ..."""
    return [f"L{chr(65 + k // contacts)}{k % contacts + 1}" for k in range(n_channels)]


def write_dataset(root: Path, task: str, answers: dict[str, Any]) -> None:
    """The dataset's own files, once the recordings are there, and the task's planted answers."""
    description = {
        "Name": "Simulated speech in intracranial EEG",
        "BIDSVersion": "1.10.0",
        "DatasetType": "raw",
        "License": "CC0",
        "GeneratedBy": [{"Name": GENERATOR}],
    }
    _write_json(root / "dataset_description.json", description)
    _write_json(root / "sourcedata" / "answers" / f"{task}.json", answers)
    (root / "README").write_text(_README)
    subjects = sorted(folder.name for folder in root.glob("sub-*"))
    _write_tsv(root / "participants.tsv", pd.DataFrame({"participant_id": subjects}))


def write_recording(
    path: Path,
    microvolts: np.ndarray,
    rate: float,
    channels: pd.DataFrame,
    events: pd.DataFrame | None = None,
) -> None:
    """Write (channels, samples) as BrainVision with sidecars.

    `channels` has `name`, `type` and perhaps `status`; `events` has `onset`, `duration` and more.
    """
    write_brainvision(path, microvolts, rate, list(channels["name"]))
    base = path.name.removesuffix("_ieeg.vhdr")
    sidecar = {
        "TaskName": base.partition("task-")[2].partition("_")[0],
        "SamplingFrequency": rate,
        "RecordingDuration": microvolts.shape[1] / rate,
        "PowerLineFrequency": 50,
        "SoftwareFilters": "n/a",
        "iEEGReference": "simulated",
    }
    _write_json(path.with_suffix(".json"), sidecar)
    table = channels[["name", "type"]].assign(units="uV", low_cutoff="n/a", high_cutoff="n/a")
    _write_tsv(path.with_name(f"{base}_channels.tsv"), table.assign(status=channels.get("status")))
    if events is not None:
        _write_tsv(path.with_name(f"{base}_events.tsv"), events)


def write_brainvision(path: Path, microvolts: np.ndarray, rate: float, names: list[str]) -> None:
    """In pieces, because pybv holds several float64 copies of a whole recording."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_suffix(".eeg").open("wb") as file:
        for start in range(0, microvolts.shape[1], 1 << 16):
            steps = np.round(microvolts[:, start : start + (1 << 16)].T / _RESOLUTION)
            file.write(steps.clip(-32767, 32767).astype("<i2").tobytes())
    common = f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
    markers = f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n"
    path.with_suffix(".vmrk").write_text(markers, encoding="utf-8")
    path.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}"
        f"MarkerFile={path.stem}.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={len(names)}\nSamplingInterval={1e6 / rate}\n"
        "[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        + "".join(f"Ch{k}={name},,{_RESOLUTION},µV\n" for k, name in enumerate(names, start=1)),
        encoding="utf-8",
    )


def write_electrodes(folder: Path, subject: str, names: list[str], contacts: int = 8) -> None:
    """Shafts that run inward from the left side of the brain, in MNI space."""
    shaft, contact = np.divmod(np.arange(len(names)), contacts)
    angle = 2.4 * shaft + sum(subject.encode())
    radius = 12 + 5 * np.sqrt(shaft)
    table = pd.DataFrame(
        {
            "name": names,
            "x": -25.0 - 35 * contact / contacts,
            "y": np.round(-15 + 1.4 * radius * np.cos(angle) + 1.5 * contact, 1),
            "z": np.round(12 + radius * np.sin(angle) + contact, 1),
            "size": 5,
        }
    )
    space = "MNI152NLin2009aSym"
    _write_tsv(folder / f"sub-{subject}_space-{space}_electrodes.tsv", table)
    system = {"iEEGCoordinateSystem": space, "iEEGCoordinateUnits": "mm"}
    _write_json(folder / f"sub-{subject}_space-{space}_coordsystem.json", system)


def write_audio(path: Path, sound: np.ndarray) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, sound.clip(-1, 1), VOICE_RATE, subtype="PCM_16")


def _write_json(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=1) + "\n")


def _write_tsv(path: Path, table: pd.DataFrame) -> None:
    table.to_csv(path, sep="\t", index=False, na_rep="n/a")
