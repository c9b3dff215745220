"""Where a simulated dataset keeps its files. The workflow plans the demo from this."""

from pathlib import Path
from typing import Any

GENERATOR = "ieeg-speech simulator"


def is_simulated(description: dict[str, Any]) -> bool:
    """Whether a dataset_description.json says that the simulator made the dataset."""
    return GENERATOR in str(description.get("GeneratedBy", ""))


def stem(subject: str, task: str, run: int) -> str:
    return f"sub-{subject}_task-{task}_run-{run}"


def recording_path(root: Path, subject: str, task: str, run: int) -> Path:
    return root / f"sub-{subject}" / "ieeg" / f"{stem(subject, task, run)}_ieeg.vhdr"


def speech_path(root: Path, subject: str, task: str, run: int, extension: str) -> Path:
    return root / "sourcedata" / f"sub-{subject}" / f"{stem(subject, task, run)}{extension}"


def script_path(root: Path, task: str) -> Path:
    return root / "sourcedata" / f"{task}.txt"


def task_files(
    root: Path, task: str, subjects: list[str], n_runs: int, extensions: tuple[str, ...]
) -> list[Path]:
    """Each run's header, and its speech files with the given extensions."""
    runs = [(subject, task, run) for subject in subjects for run in range(1, n_runs + 1)]
    speech = [speech_path(root, *run, extension) for run in runs for extension in extensions]
    return [recording_path(root, *run) for run in runs] + speech


def stand_in_paths(folder: Path) -> dict[str, Path]:
    """Each stand-in by its option under `embeddings`. The report knows them by these names."""
    names = {
        "static": "vectors.txt.bz2",
        "contextual": "bert",
        "wordnet": "wordnet",
        "omw": "omw.tab",
    }
    return {kind: folder / "stand-ins" / f"stand-in-{name}" for kind, name in names.items()}
