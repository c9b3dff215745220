"""Which library files a script uses. Snakemake re-runs a rule only for changes to its inputs."""

import re
from functools import cache
from pathlib import Path

import ieeg_speech

PACKAGE = Path(ieeg_speech.__file__).parent
# Parsing every module would add a second to each start.
_IMPORT = re.compile(r"^\s*from ieeg_speech([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def library_files(script: Path) -> list[str]:
    """All library modules that `script` imports, directly or not, with their assets."""
    found: set[Path] = set()
    waiting = list(_imports(script))
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imports(path)
    if PACKAGE / "report" / "page.py" in found:
        found |= set((PACKAGE / "report" / "assets").iterdir())
    return sorted(map(str, found))


@cache
def _imports(path: Path) -> list[Path]:
    modules = []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        base = PACKAGE.joinpath(*module.split("."))
        modules += [base.with_suffix(".py"), *(base / f"{n}.py" for n in re.findall(r"\w+", names))]
    return [module for module in modules if module.is_file()]
