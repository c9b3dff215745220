"""Atomic, versioned files."""

import errno
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ieeg_speech.errors import InputError, NotApplicable

FORMAT_VERSION = 1

PathLike = str | os.PathLike[str]


def disk_full(where: PathLike) -> InputError:
    return InputError(
        where,
        "the disk is full, or your quota is used up.",
        "free some space or move results_dir, then run again. Finished results are kept.",
    )


def require_room(*folders: Path) -> None:
    """A full disk leaves no room for a log, and breaks jobs and Snakemake in any number of ways."""
    for folder in map(Path.absolute, folders):
        if shutil.disk_usage(next(filter(Path.exists, [folder, *folder.parents]))).free < 1 << 20:
            raise disk_full(folder)


def is_disk_full(error: BaseException | str | None) -> bool:
    """Also where a library has wrapped the system's error in its own, or kept only its words."""
    if error is None:
        return False
    said = any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT))
    return said or (not isinstance(error, str) and is_disk_full(error.__context__))


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes."""
    final = Path(path)
    scratch = final.with_name(f".partial-{os.getpid()}-{final.name}")
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(final)
    except OSError as error:
        if is_disk_full(error):
            raise disk_full(final) from error
        raise
    finally:
        shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: PathLike, content: dict[str, Any], indent: int | None = 1) -> None:
    """Write `content` with the format version beside it."""
    versioned = {"FormatVersion": FORMAT_VERSION, **content}
    write_text(path, json.dumps(versioned, indent=indent, ensure_ascii=False) + "\n")


def read_json(path: PathLike) -> dict[str, Any]:
    """Read what `write_json` wrote."""
    try:
        content: dict[str, Any] = json.loads(Path(path).read_text(encoding="utf-8"))
        version = content.pop("FormatVersion")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            path,
            "this stored result is missing or damaged.",
            "delete it and any file of the same name beside it, then run again.",
        ) from error
    require_usable(version, content, path)
    return content


def require_usable(version: int, content: dict[str, Any], path: PathLike) -> None:
    """Refuse a newer format, and pass on the reason of a job that was skipped."""
    if version > FORMAT_VERSION:
        raise InputError(
            path,
            f"it has format version {version}, and this release reads up to {FORMAT_VERSION}.",
            "upgrade ieeg-speech.",
        )
    if "Skipped" in content:
        raise NotApplicable(content["Skipped"])
