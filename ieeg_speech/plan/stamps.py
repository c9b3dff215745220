"""A stamp per input file that changes with its content, so a swap reruns and a move does not."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from ieeg_speech.store.files import write_text

_WHOLE_UP_TO = 1 << 24  # bytes
_SAMPLES, _SAMPLE_BYTES = 256, 4096


def name_of(path: str, root: Path) -> str:
    """What stays the same when the dataset is moved."""
    return Path(path).relative_to(root).as_posix() if Path(path).is_relative_to(root) else path


@cache
def stamp(path: str, root: Path, results: str) -> str:
    """Bring the file's stamp up to date, and give the stamp's path."""
    key = hashlib.sha256(name_of(path, root).encode()).hexdigest()[:16]
    stamp_file, seen_file = (Path(results, ".stamps", key + end) for end in ("", ".seen"))
    content, edited = fingerprint(Path(path))
    place, (old_content, _, old_edit) = str(Path(path).resolve()), _read(stamp_file).partition(" ")
    old_edited, _, old_place = _read(seen_file).partition(" ")
    # A large file is only sampled, so a new date in the same place counts as an edit too.
    in_place = edited if place == old_place and edited != old_edited else old_edit
    texts = {stamp_file: f"{content} {in_place * (content == old_content)}"}
    texts |= {seen_file: f"{edited} {place}"} if edited else {}
    for file, text in texts.items():
        if text != _read(file):
            write_text(file, text)
    return str(stamp_file)


def fingerprint(path: Path) -> tuple[str, str]:
    """A hash of all of a small file or of pieces of a large one, and the latter's date."""
    digest, edited = hashlib.sha256(), 0
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        # A folder has no content, and a broken file's reader will say what is wrong.
        with suppress(OSError), file.open("rb") as opened:
            size = file.stat().st_size
            digest.update(f"{file.relative_to(path)} {size}".encode())
            if size <= _WHOLE_UP_TO:
                digest.update(opened.read())
                continue
            edited = max(edited, file.stat().st_mtime_ns)
            for sample in range(_SAMPLES):
                opened.seek(sample * (size - _SAMPLE_BYTES) // (_SAMPLES - 1))
                digest.update(opened.read(_SAMPLE_BYTES))
    return digest.hexdigest(), str(edited or "")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8") if path.exists() else ""
