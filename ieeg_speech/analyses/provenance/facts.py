"""Facts that let someone trace a result back to its inputs and code."""

import json
import subprocess
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from ieeg_speech.inputs.text import read_json_object
from ieeg_speech.store.digests import Digests, files_in
from ieeg_speech.store.files import PathLike, write_text


def checksums(files: Iterable[tuple[Path, str]], digests: Digests) -> pd.DataFrame:
    """The size and SHA-256 of each file, or of all in a folder, under the name given with it."""
    rows = [
        (Path(name, file.relative_to(path)).as_posix(), file.stat().st_size, digests.checksum(file))
        for path, name in files
        for file in files_in(path)
    ]
    return pd.DataFrame(rows, columns=["file", "bytes", "sha256"])


def commit_of(checkout: Path) -> str:
    """The workflow's commit, marked if files were changed since."""
    if not (checkout / ".git").exists():
        return _installed_commit()
    command = ["git", "describe", "--always", "--abbrev=40", "--dirty= with changes", "--exclude=*"]
    try:
        return subprocess.check_output(
            command, cwd=checkout, text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def _installed_commit() -> str:
    """pip notes the commit of a package that it installs from git."""
    try:
        origin = metadata.distribution("ieeg-speech").read_text("direct_url.json")
        return str(json.loads(origin or "{}")["vcs_info"]["commit_id"])
    except (metadata.PackageNotFoundError, KeyError):
        return "unknown"


def mark_as_derivative(folder: Path, root: Path, version: str) -> None:
    """Make a folder under `derivatives` valid BIDS. Its results have no place in the standard."""
    source = root / "dataset_description.json"
    if not (description := folder / source.name).exists():
        facts = read_json_object(source) if source.exists() else {}
        write_derivative_description(description, facts, version)
    if not (ignored := folder / ".bidsignore").exists():
        write_text(ignored, "*\n!/dataset_description.json\n")


def write_derivative_description(path: PathLike, source: dict[str, Any], version: str) -> None:
    origin = {"DOI": source["DatasetDOI"]} if "DatasetDOI" in source else {}
    description = {
        "Name": f"ieeg-speech results for: {source.get('Name', 'an unnamed dataset')}",
        "BIDSVersion": "1.10.0",
        "DatasetType": "derivative",
        "GeneratedBy": [{"Name": "ieeg-speech", "Version": version}],
        **({"SourceDatasets": [origin]} if origin else {}),
    }
    write_text(path, json.dumps(description, indent=1, ensure_ascii=False) + "\n")
