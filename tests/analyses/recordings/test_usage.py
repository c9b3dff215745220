"""Each analysis's own count in the ledger."""

import numpy as np
import pandas as pd
from support import as_signal

from ieeg_speech.analyses.recordings.ledger import close_ledger, gathered
from ieeg_speech.analyses.recordings.usage import seconds_of_forecast, seconds_of_frames
from ieeg_speech.inputs.arrays import filled_cells
from ieeg_speech.inputs.ledger import Account, entries
from ieeg_speech.report.sections.recordings import _flow

ONE, TWO, OTHER = "sub-01_task-a_run-1", "sub-01_task-a_run-2", "sub-01_task-b"


def closed(*jobs):
    """Each run has 60 s, 20 events, and 50 words of which 40 are kept."""
    read = []
    for run in (ONE, TWO, OTHER):
        (words := Account(run, "word", 50)).drop("stop word", 10)
        own = entries(words, Account(run, "event", 20), Account(run, "second", 60))
        channels = pd.DataFrame({"recording": [run], "channel": "A1", "good": True})
        read.append({"entries": own["entries"].assign(subject="01"), "channels": channels})
    return close_ledger(gathered([*read, *jobs]), [], decoded=[ONE, TWO])


def steps(found, analysis):
    rows = found["ledger"][found["ledger"]["analysis"] == analysis]
    return rows[["recording", "n_read", "n_used"]].to_numpy().tolist()


def test_decoding_counts_its_words_for_each_target_even_in_a_run_that_gives_none():
    def job(target, runs):
        labels = {"subject": "01", "target": target, "protocol": "strict"}
        return {"decoding_predictions": pd.DataFrame({"recording": runs} | labels)}

    found = closed(job("syllables", [ONE] * 39), job("word", [ONE] * 9 + [TWO] * 8))
    assert steps(found, "decoding of syllables") == [[ONE, 40, 39], [TWO, 40, 0]]
    assert steps(found, "decoding of word") == [[ONE, 40, 9], [TWO, 40, 8]]
    (warning,) = found["notes"]["text"]
    assert warning.startswith(f"{TWO} loses 40 of 40 words") and "syllables" in warning
    used = _flow(found["ledger"]).query("step == 'Used'").set_index("what")["number"]
    assert used["Words"] == 120 and used["Words in decoding of word"] == 17


def test_keywords_counts_from_all_events():
    reasons = [None] * 12 + ["before the task"] + ["too rare. A word needs three"] * 2
    trials = pd.DataFrame({"recording": ONE, "reason": reasons, "aligned_to": "voice"})
    found = closed({"keyword_trials": trials})
    assert steps(found, "keywords") == [[ONE, 20, 15], [ONE, 15, 14], [ONE, 14, 12]]
    assert "too rare" in set(found["ledger"]["reason"])


def test_a_frame_is_lost_to_the_first_reason_only():
    signal, times = as_signal(np.zeros(2400), 20, {ONE: 1200, TWO: 1200}), np.arange(1200) / 10
    needs = {"early": times >= 10, "earlier or late": (times >= 5) & (times < 100)}
    found = closed({"entries": seconds_of_frames("trf", signal, needs, hop=2).assign(model="x")})
    assert steps(found, "trf") == [[ONE, 60, 50], [TWO, 60, 40]] and "model" not in found["ledger"]


def test_forecast_counts_its_sets_and_their_clean_segments():
    splits = pd.DataFrame({"recording": ONE, "start": [0, 35], "stop": [30, 60]})
    segments = pd.DataFrame({"recording": ONE, "first": [0, 700], "last": [500, 1100]})
    found = closed({"entries": seconds_of_forecast({ONE: 60, TWO: 60}, splits, segments, 20)})
    assert steps(found, "forecast") == [[ONE, 60, 55], [ONE, 55, 45], [TWO, 60, 0]]


def test_even_one_filled_cell_of_a_long_array_is_told(tmp_path):
    array = np.ones((9000, 2))
    array[:10] = np.nan  # Whole rows are missing, not filled.
    np.save(whole := tmp_path / "whole.npy", array)
    array[8999, 0] = np.nan
    np.save(gappy := tmp_path / "gappy.npy", array)
    assert not filled_cells([whole])
    assert filled_cells([whole, gappy])[0].startswith("1 of the 9000 rows of gappy.npy")
