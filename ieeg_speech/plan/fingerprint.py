"""Which library files a script uses. A change to any of them reruns its jobs."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import ieeg_speech

PACKAGE = Path(ieeg_speech.__file__).parent
# Parsing every module would add a second to each start.
_IMPORT = re.compile(r"^\s*from ieeg_speech([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_BY_NAME = re.compile(r'import_module\(f"ieeg_speech\.([\w.]+){name}([\w.]*)"')
# Only jobs that use these are rerun for the anatomical labels in electrodes.tsv.
_READ_LABELS = ("analyses/anatomy/locate.py", "analyses/provenance/facts.py")


def code_of(script: Path) -> dict[str, str | bool]:
    """A `digest` of the script and all the code that it runs, and whether that `reads_labels`."""
    files = library_files(script)
    return {
        "digest": fingerprint([script, script.with_name("_job.py")]) + fingerprint(files),
        "reads_labels": any(PACKAGE / name in files for name in _READ_LABELS),
    }


def library_files(script: Path) -> list[Path]:
    """All library modules that `script` imports, directly or not, with their assets."""
    found: set[Path] = set()
    waiting = list(_imports(script))
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imports(path)
    if PACKAGE / "report" / "page.py" in found:
        found |= set((PACKAGE / "report" / "assets").iterdir())
    return sorted(found)


def fingerprint(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(map(_content, sorted(files)))).hexdigest()[:12]


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _imports(path: Path) -> list[Path]:
    text, modules = _content(path).decode(), list[Path]()
    for parts in _BY_NAME.findall(text):
        modules += PACKAGE.glob("*".join(parts).replace(".", "/") + ".py")
    for module, names in _IMPORT.findall(text):
        base = PACKAGE.joinpath(*module.split("."))
        modules += [base.with_suffix(".py"), *(base / f"{n}.py" for n in re.findall(r"\w+", names))]
    return [module for module in modules if module.is_file()]
