import hashlib
import os
import shutil

import pytest

from ieeg_speech.store.digests import Digests

TABLE = "name\tx\ty\tz\tregion\nLA1\t1\t2\t3\tinsula\n"


def digest(path, results, reads_labels=False):
    code = {"digest": "", "reads_labels": reads_labels}
    return Digests(results).recipe({"code": code}, [path])["inputs"]


@pytest.mark.parametrize("size", [10_000, 20_000_000])
def test_one_byte_of_an_input_counts_and_its_folder_and_date_do_not(tmp_path, size):
    (path := tmp_path / "a.eeg").write_bytes(bytes(size))
    first, date = digest(path, tmp_path / "results"), path.stat().st_mtime_ns
    (tmp_path / "copy").mkdir()
    assert digest(shutil.copyfile(path, tmp_path / "copy/a.eeg"), tmp_path / "results") == first
    with path.open("r+b") as file:
        file.seek(size - 5000)
        file.write(b"x")
    os.utime(path, ns=(date, date))
    assert digest(path, tmp_path / "results") != first
    expected = hashlib.sha256(path.read_bytes()).hexdigest()
    assert Digests(tmp_path / "results").checksum(path) == expected


@pytest.mark.parametrize(
    ("old", "new", "encoding", "counts"),
    [
        ("insula", "amygdala", "utf-8", False),
        ("\t3\t", "\t4\t", "utf-8", True),
        ("LA1", "LA2", "utf-8", True),
        ("\t3\t", "\t4\t", "utf-16", True),
        ("insula", "amygdala", "utf-8-sig", False),
    ],
)
def test_of_an_electrode_table_only_names_and_positions_bear_on_the_signal(
    tmp_path, old, new, encoding, counts
):
    path, found = tmp_path / "sub-01_electrodes.tsv", []
    for text in (TABLE, TABLE.replace(old, new)):
        path.write_text(text, encoding)
        found.append([digest(path, tmp_path / "results", labels) for labels in (False, True)])
    assert [one != other for one, other in zip(*found, strict=True)] == [counts, True]
