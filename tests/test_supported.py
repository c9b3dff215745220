import runpy

import pytest
from support import HOME

obstacle = runpy.run_path(HOME / "requirements" / "supported.py")["obstacle"]


@pytest.mark.parametrize(
    ("machine", "named"),
    [
        (("Darwin", "x86_64", "", (3, 12)), "Intel Macs"),
        (("MINGW64_NT-10.0", "x86_64", "", (3, 12)), "WSL"),
        (("Linux", "x86_64", "2.17", (3, 12)), "glibc"),
        (("Linux", "aarch64", "2.36", (3, 9)), "Python 3.11"),
    ],
)
def test_a_machine_that_cannot_work_is_told_in_one_line(machine, named):
    assert named in obstacle(*machine) and "\n" not in obstacle(*machine)


def test_linux_and_recent_macs_pass():
    assert not obstacle("Linux", "x86_64", "2.28", (3, 11)) + obstacle(
        "Darwin", "arm64", "", (3, 13)
    )
