"""Say in one line why the pinned packages cannot be installed here. Any Python 3 can run this."""

import platform
import sys


def obstacle(system: str, machine: str, libc: str, version: tuple) -> str:
    if system not in ("Linux", "Darwin"):
        return "On Windows, ieeg-speech runs only inside WSL: start there, with `wsl --install`."
    if system == "Darwin" and machine != "arm64":
        return (
            "torch has no wheel for Intel Macs, or for an Intel Python: use Linux or an arm64 Mac."
        )
    if system == "Linux" and libc and tuple(map(int, libc.split(".")[:2])) < (2, 28):
        return "torch needs glibc 2.28, and this Linux has " + libc + ": use a container."
    if version < (3, 11):
        return "Python 3.11 or newer is needed: make PYTHON=python3.11"
    return ""


if __name__ == "__main__":
    name, release = platform.libc_ver()
    glibc = release if name == "glibc" else ""
    sys.exit(obstacle(platform.system(), platform.machine(), glibc, sys.version_info[:2]) or None)
