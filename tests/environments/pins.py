"""Each file in envs/ names its own packages. This adds what those need, at the tested versions.

`make envs` rewrites the files.
"""

import re
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, requires
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

HOME = Path(__file__).parents[2]
# Not `nodefaults`: conda 26 looks it up as a channel, and stops where a mirror lacks it.
HEAD = "channels: [conda-forge]\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n"
NEEDED = "      # What those need. `make envs` writes this part, and all versions.\n"


def pins(text):
    return dict(re.findall(r"^[ -]*([\w-]+)==?([\w.]+)(?:;.*)?$", text, re.MULTILINE))


def own_packages(path):
    return set(pins(path.read_text().partition(NEEDED)[0])) - {"python"}


def completed(path):
    tested = pins("".join(each.read_text() for each in HOME.glob("requirements/*.txt")))
    own, found = own_packages(path), set()
    waiting = [(name, "") for name in own]
    while waiting:
        if (wanted := waiting.pop()) in found:
            continue
        found.add(wanted)
        with suppress(PackageNotFoundError):
            for need in map(Requirement, requires(wanted[0]) or []):
                if not need.marker or need.marker.evaluate({"extra": wanted[1]}):
                    waiting += [
                        (canonicalize_name(need.name), extra) for extra in ["", *need.extras]
                    ]
    # A CUDA build of torch brings packages of its own, which it pins itself.
    needed = {name for name, _ in found if name in tested} - own
    first, second = (
        "".join(f"      - {n}=={tested[n]}\n" for n in sorted(names)) for names in (own, needed)
    )
    return HEAD + first + NEEDED + second


if __name__ == "__main__":
    for file in HOME.glob("envs/*.yaml"):
        file.write_text(completed(file))
