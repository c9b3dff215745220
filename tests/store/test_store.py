import errno
import json

import numpy as np
import pandas as pd
import pytest
from support import as_signal

from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.store.arrays import load_arrays, save_arrays, save_skipped
from ieeg_speech.store.files import atomic
from ieeg_speech.store.results import load_results, save_results
from ieeg_speech.store.signal import Signal, load_signal, pool, save_signal
from ieeg_speech.store.tables import read_table, write_table

AWKWARD = ["nan", "null", "NA", "=1+1", "-x", "@home", "'s", "'=x", '"quote', "01", "True"]


def test_words_and_labels_stay_text_on_their_way_to_a_table(tmp_path):
    frame = pd.DataFrame({"word": AWKWARD, "p": [np.nan] + [-0.5] * 10, "kept": True})
    save_results(tmp_path / "job.json", {"words": frame}, subject="01")
    loaded = load_results(tmp_path / "job.json")["words"]
    write_table(tmp_path / "words.tsv", loaded, dict.fromkeys(["subject", *frame], "described"))
    table = read_table(tmp_path / "words.tsv")
    assert list(table["word"]) == AWKWARD
    assert set(table["subject"]) == {"01"}
    assert table["kept"].dtype == bool
    cells = [line.split("\t") for line in (tmp_path / "words.tsv").read_text().splitlines()[1:]]
    assert [cells[0][2], cells[1][2]] == ["n/a", "-0.5"]
    assert not any(row[1].startswith(tuple("=+-@")) for row in cells)


def test_a_column_without_description_is_refused(tmp_path):
    with pytest.raises(ValueError, match="describe"):
        write_table(tmp_path / "t.tsv", pd.DataFrame({"a": [1], "b": [2]}), {"a": "described"})


def test_a_signal_comes_back_memory_mapped(tmp_path, rng):
    signal = as_signal(rng.normal(size=(3, 50)), 999.412)
    save_signal(tmp_path / "s.npy", signal)
    loaded = load_signal(tmp_path / "s.npy")
    assert isinstance(loaded.data, np.memmap)
    assert np.array_equal(loaded.data, signal.data)
    assert (loaded.rate, loaded.names, loaded.runs) == (999.412, signal.names, signal.runs)


def test_pooling_matches_channels_by_name():
    first = Signal(np.array([[1.0], [2.0], [3.0]]), 10, ["a", "b", "c"], {"one": 1})
    second = Signal(np.array([[30.0], [10.0]]), 10, ["c", "a"], {"two": 1})
    pooled = pool([first, second])
    assert (pooled.names, pooled.data.tolist()) == (["a", "c"], [[1, 10], [3, 30]])


def test_a_full_disk_is_explained_and_loses_nothing(tmp_path):
    path = tmp_path / "table.tsv"
    path.write_text("old")
    with pytest.raises(InputError, match=r"table\.tsv: the disk is full"), atomic(path) as scratch:
        scratch.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("table.tsv", "old")]


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps({"FormatVersion": 99, "tables": {}}))
    with pytest.raises(InputError, match="upgrade"):
        load_results(tmp_path / "job.json")


def test_stored_arrays_never_unpickle(tmp_path):
    save_arrays(tmp_path / "good.npz", {"x": np.arange(3)}, {"name": "é"})
    assert load_arrays(tmp_path / "good.npz")[1] == {"name": "é"}
    np.savez(tmp_path / "bad.npz", description='{"FormatVersion": 1}', x=np.array([{}]))
    with pytest.raises(InputError):
        load_arrays(tmp_path / "bad.npz")


@pytest.mark.parametrize(("name", "load"), [("s.npy", load_signal), ("a.npz", load_arrays)])
def test_a_skipped_output_passes_on_its_reason(tmp_path, name, load):
    save_skipped(tmp_path / name, "Too few words.")
    with pytest.raises(NotApplicable, match="Too few words"):
        load(tmp_path / name)
