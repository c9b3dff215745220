"""Tell input files by their content, so that a change reruns and a move does not."""

import hashlib
from functools import cache
from pathlib import Path

_WHOLE_UP_TO = 1 << 24  # bytes
_SAMPLES, _SAMPLE_BYTES = 512, 4096


@cache
def identity(path: str) -> str:
    """Its name and a hash: of all of a small file, and of pieces from all over a large one."""
    top, digest = Path(path), hashlib.sha256()
    for file in sorted(top.rglob("*")) if top.is_dir() else [top]:
        try:
            size = file.stat().st_size
            with file.open("rb", buffering=0) as opened:
                digest.update(f"{file.relative_to(top)} {size}".encode())
                if size <= _WHOLE_UP_TO:
                    digest.update(opened.read())
                for sample in range(_SAMPLES * (size > _WHOLE_UP_TO)):
                    opened.seek(sample * (size - _SAMPLE_BYTES) // (_SAMPLES - 1))
                    digest.update(opened.read(_SAMPLE_BYTES))
        except OSError:  # A folder, or a file whose reader will say what is wrong.
            continue
    return f"{top.name}#{digest.hexdigest()[:16]}"
