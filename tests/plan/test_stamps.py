import os
import shutil
from pathlib import Path

import pytest

from ieeg_speech.plan.stamps import stamp


@pytest.mark.parametrize("size", [10_000, 20_000_000])
def test_a_stamp_changes_with_the_content_and_not_with_the_folder(tmp_path, size):
    def stamped(root):
        made = Path(stamp.__wrapped__(str(root / "a.eeg"), root, str(tmp_path / "results")))
        return made.read_text(), made.stat().st_mtime_ns

    def edit(count):
        with (copy / "a.eeg").open("r+b") as file:
            file.seek(5000)
            file.write(b"x" * count)

    (root := tmp_path / "data").mkdir()
    (root / "a.eeg").write_bytes(bytes(size))
    first = stamped(root)
    copy = shutil.copytree(root, tmp_path / "copy", copy_function=shutil.copyfile)
    assert stamped(root) == stamped(copy) == first
    edit(1)  # between the pieces that are sampled
    second = stamped(copy)
    assert first != second == stamped(copy)
    date = (copy / "a.eeg").stat().st_mtime_ns
    edit(size // 100)
    os.utime(copy / "a.eeg", ns=(date, date))
    assert stamped(copy)[0] != second[0]
