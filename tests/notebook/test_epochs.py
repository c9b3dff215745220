import numpy as np
import pandas as pd
import pytest

from ieeg_speech.analyses.words.events import event_columns
from ieeg_speech.api import InputError, Signal, load_epochs
from ieeg_speech.language.word_columns import word_column
from ieeg_speech.store.signal import save_signal
from ieeg_speech.store.tables import write_table


def test_epochs_hold_each_words_own_samples_and_name_what_is_dropped(tmp_path):
    runs = ["sub-01_task-a_run-1", "sub-01_task-b_run-1"]
    for number, run in enumerate(runs):
        clock = np.tile(1000.0 * number + np.arange(2000) / 100, (2, 1))
        clock[:, 1000:1100] = np.nan
        signal = Signal(clock, 100.0, ["A1", "A2"], {run: 2000})
        save_signal(tmp_path / "work" / "features" / "stft" / f"{run}.npy", signal)
    words = pd.DataFrame({"recording": np.repeat(runs, 3), "onset": [2, 9.9, 19.9, 0.1, 5.25, 14]})
    words = words.assign(subject="01", word=list("abcdef"), reason=None, event_kind=list("xyzxyz"))
    write_table(tmp_path / "tables" / "words.tsv", words, dict.fromkeys(words, ""))

    epochs = load_epochs(tmp_path, "sub-01", tmin=-0.2, tmax=0.5)
    assert list(epochs.metadata["word"]) == ["a", "e", "f"] and epochs.ch_names == ["A1", "A2"]
    expected = np.array([[2], [1005.25], [1014]]) + epochs.times
    assert epochs.get_data()[:, 0] == pytest.approx(expected, abs=1e-3)
    assert epochs.drop_log[1] == ("BAD_masked",) and epochs.drop_log[2] and epochs.drop_log[3]
    assert list(epochs["event_kind == 'y'"].metadata["word"]) == ["e"]
    assert list(load_epochs(tmp_path, "01", task="b").metadata["word"]) == ["e", "f"]
    for tmin, tmax, elsewhere in ((0.2, 0.5, "c"), (-0.6, -0.3, "d")):
        epochs = load_epochs(tmp_path, "01", tmin=tmin, tmax=tmax)
        assert elsewhere not in list(epochs.metadata["word"]) and len(epochs) >= 4
        clock = epochs.metadata["onset"] + 1000 * (epochs.metadata["recording"] == runs[1])
        assert epochs.get_data()[:, 0, 0] == pytest.approx(clock.to_numpy() + tmin, abs=1e-3)
    with pytest.raises(InputError, match=r"choose one of \['01'\]"):
        load_epochs(tmp_path, "1")
    with pytest.raises(InputError, match=r"made: \['stft'\]"):
        load_epochs(tmp_path, "01", features="morlet")


def test_words_get_the_columns_of_the_events_that_they_belong_to():
    rows = [
        (0, 20, "block", "loud", "n/a"),
        (1, 1, "word", "n/a", "0.5"),
        (4, 0.2, "cue", "n/a", "7"),
        (8, 1, "word", "n/a", "n/a"),
        (30, 1, "word", "soft", "2"),
    ]
    events = pd.DataFrame(rows, columns=["onset", "duration", "trial_type", "voice", "position"])
    onsets = np.array([5, 1.2, 8.1, 12, 30.2, 35])
    words = pd.DataFrame({"onset": onsets, "offset": onsets + 0.4, "position": range(6)})
    words = words.join(event_columns(words, events))

    def column(name):
        return word_column(words, name).astype(object).fillna(-1).tolist()

    assert column("trial_type") == ["cue", "word", "word", "block", "word", -1]
    assert column("voice") == ["loud"] * 4 + ["soft", -1]
    assert column("event_position") == [7, 0.5, -1, -1, 2, -1]
    assert column("position") == list(range(6))
    assert event_columns(words, events[:0]).shape == (6, 0)
