"""Where things are in a BIDS dataset. Looks at file names only, so that planning is quick."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from mne_bids import get_entities_from_fname

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text

DATATYPES = ("ieeg", "eeg")
EXTENSIONS = (".vhdr", ".edf", ".bdf", ".set", ".nwb", ".mefd")
_DATA_FILES = {".vhdr": (".eeg", ".vmrk"), ".set": (".fdt",)}
STIM_FILE, EVENTS = "stim_file", "events"
SOUND = r"(?i)\.(?:wav|flac|ogg|mp3|aif[fc]?|au|opus|caf|w64|sph)$"
TIERED = (".textgrid", ".eaf")  # transcripts that have tiers, not rows
_FIELDS = ("subject", "session", "task", "acquisition", "run")


@dataclass(frozen=True)
class Source:
    """The files of one recording."""

    path: Path

    @property
    def stem(self) -> str:
        return self.path.stem.rpartition("_")[0]

    @property
    def datatype(self) -> str:
        return self.path.stem.rpartition("_")[2]

    @property
    def subject(self) -> str:
        return self.entity("subject")

    @property
    def task(self) -> str:
        return self.entity("task")

    @property
    def root(self) -> Path:
        folders = [folder for folder in self.path.parents if folder.name == f"sub-{self.subject}"]
        return folders[0].parent if folders else self.path.parent

    def entity(self, name: str) -> str:
        """The label for `subject`, `session`, `task`, `acquisition` or `run`; "" if it has none."""
        return _entities(self.path.name).get(name, "")

    def sidecars(self, suffix: str) -> list[Path]:
        """Files such as `events.tsv` that apply to this recording, the most specific last.

        By BIDS inheritance, a file applies when it lies in or above the recording's folder and
        has no entity that differs. So events without `acq-` serve every acquisition.
        """
        folders = [folder for folder in self.path.parents if folder.is_relative_to(self.root)]
        found = [
            folder / name
            for folder in reversed(folders)
            for name in _listing(folder)
            if f"_{name}".endswith(f"_{suffix}")
            and not name.startswith(".")
            and applies_to(Path(name), self.path, unless="space")
        ]
        return sorted(found, key=lambda path: (len(path.parts), len(_entities(path.name))))

    def files(self) -> list[Path]:
        """The data files and sidecars whose change makes a result stale."""
        data = [self.path.with_suffix(other) for other in _DATA_FILES.get(self.path.suffix, ())]
        data += [path for path in self._named_in_header() if path not in data]
        suffixes: tuple[str, ...] = (f"{self.datatype}.json", "channels.tsv", "events.tsv")
        suffixes += ("electrodes.tsv", "coordsystem.json")
        sidecars = [path for suffix in suffixes for path in self.sidecars(suffix)]
        return [path for path in data + sidecars if path.exists()]

    def _named_in_header(self) -> list[Path]:
        """Data and marker files, which may have another stem."""
        if self.path.suffix.lower() == ".vhdr" and self.path.is_file():
            with suppress(InputError):  # `check` names what is wrong with it.
                named = re.findall(r"(?m)^(?:Data|Marker)File=(.+?)\s*$", read_text(self.path))
                return [self.path.parent / name for name in named]
        if self.path.suffix.lower() == ".set":  # Too slow to open here, so any that is no other's.
            beside = (self.path.parent / name for name in _listing(self.path.parent))
            return [p for p in beside if p.suffix == ".fdt" and not p.with_suffix(".set").exists()]
        return []

    def fill(self, pattern: str, event: Mapping[str, str] = {}) -> Path:
        """The path that a pattern such as `sourcedata/{stem}.wav` gives for this recording.

        A cell of `event` loses its sound's extension where the pattern goes on after it.
        """
        pattern = pattern.replace("\\", "/")
        fields = {name: self.entity(name) for name in _FIELDS} | {"stem": self.stem}
        for name in event_fields(pattern):
            cell = event.get(name, "*").replace("\\", "/").removeprefix("stimuli/")
            fields[name] = cell if pattern.endswith(f"{{{name}}}") else re.sub(SOUND, "", cell)
        try:
            return self.root / pattern.format(**fields)
        except (KeyError, IndexError, ValueError) as error:
            raise InputError(
                f"pattern {pattern!r}",
                f"it cannot be filled in ({error}).",
                f"use only {', '.join(f'{{{name}}}' for name in fields)} and event columns.",
            ) from None

    def find_all(self, pattern: str) -> list[Path]:
        """Every file that `pattern` could name, whatever the events say."""
        if not is_per_event(pattern):
            return list(filter(None, [self.find(pattern)]))
        wanted = self.fill("stimuli/{stim_file}" if pattern == STIM_FILE else pattern)
        return _like(wanted, next(folder for folder in wanted.parents if "*" not in str(folder)))

    def find(self, pattern: str, event: Mapping[str, str] = {}) -> Path | None:
        """The file that `pattern` names, in any letter case and with FLAC standing in for wav."""
        if pattern == EVENTS:
            return next(reversed(self.sidecars("events.tsv")), None)
        if is_per_event(pattern) and not event:
            return next(iter(self.find_all(pattern)), None)
        wanted = self.fill(pattern, event)
        if os.path.lexists(wanted):
            return wanted
        present = {name.lower(): name for name in _listing(wanted.parent)}
        for name in (wanted.name.lower(), re.sub(r"\.wav$", ".flac", wanted.name.lower())):
            if name in present:
                return wanted.parent / present[name]
        return None

    def require(self, pattern: str, key: str) -> Path:
        """Like `find`, for a file that must be there. `key` is its option under `speech`."""
        if path := self.find(pattern):
            return path
        raise self.missing(pattern, key)

    def missing(self, pattern: str, key: str) -> InputError:
        return InputError(
            self.fill(pattern) if pattern != EVENTS else f"{self.stem}_events.tsv",
            f"this file is missing, so {self.stem} has no {key}.",
            f"put it there, or correct speech.{key}: {pattern}.",
        )


def event_fields(pattern: str) -> list[str]:
    """Those of a pattern's fields that are columns of events.tsv."""
    names = re.findall(r"\{([^\W\d][\w -]*)\}", pattern)
    return [name for name in dict.fromkeys(names) if name not in (*_FIELDS, "stem")]


def is_per_event(pattern: str) -> bool:
    return pattern == STIM_FILE or bool(event_fields(pattern))


def _like(wanted: Path, folder: Path) -> list[Path]:
    """The files under `folder` whose path is `wanted` with anything for each *."""
    expression = re.sub(r"\\\.wav$", ".(wav|flac)", re.escape(str(wanted)).replace("\\*", ".+"))
    fits = re.compile(expression, re.I).fullmatch
    return [path for path in files_under(folder) if fits(str(path))]


def files_under(folder: Path) -> list[Path]:
    """Without hidden ones, and without this workflow's own results."""
    found = []
    for parent, folders, names in os.walk(folder, followlinks=True):
        own = (Path(parent).name == "derivatives") * ["ieeg-speech"]
        folders[:] = [name for name in folders if not name.startswith(".") and name not in own]
        found += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(found)


def applies_to(sidecar: Path, file: Path, unless: str = "") -> bool:
    """Whether `file` has all entities of `sidecar`, apart from `unless`. run-01 is run-1."""
    wanted, own = (
        {(key, label.lstrip("0") if key == "run" else label) for key, label in entities.items()}
        for entities in (_entities(sidecar.name), _entities(file.name))
    )
    return all(key == unless for key, _ in wanted - own)


def find_sources(root: Path) -> list[Source]:
    """Every recording under `root`, in the order of subject, session and run."""
    if not root.is_dir():
        raise InputError(root, "bids_root is not a folder.", "correct bids_root in your config.")
    found: dict[str, Source] = {}
    for datatype in DATATYPES:  # Scalp EEG taken beside the implant has the same stem, and yields.
        folders = [*root.glob(f"sub-*/{datatype}"), *root.glob(f"sub-*/ses-*/{datatype}")]
        for path in (folder / name for folder in folders for name in _listing(folder)):
            is_recording = path.suffix.lower() in EXTENSIONS and path.stem.endswith(f"_{datatype}")
            if is_recording and path.name.startswith("sub-"):
                found.setdefault(Source(path).stem, Source(path))
    if not found:
        raise InputError(
            root,
            "it holds no recording such as sub-01/ieeg/sub-01_task-reading_ieeg.vhdr.",
            f"point bids_root at the folder with the sub-* folders ({', '.join(EXTENSIONS)}).",
        )
    return [found[stem] for stem in sorted(found, key=_natural_order)]


def _natural_order(name: str) -> list[str]:
    """So that run-10 comes after run-9."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


@cache
def _entities(name: str) -> dict[str, str]:
    labels = get_entities_from_fname(name, on_error="ignore")
    return {entity: label for entity, label in labels.items() if label}


def _listing(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir()) if folder.is_dir() else []
