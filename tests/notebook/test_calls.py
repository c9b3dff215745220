import runpy

import mne
import numpy as np
import pandas as pd
import pytest
from support import HOME

from ieeg_speech.api import InputError, decode_words, fit_trf, measure_responses


def example(name):
    return runpy.run_path(HOME / "examples" / f"{name}.py")["found"]


def test_the_example_of_responses():
    found = example("responses").query("effect > 0")
    expected = [["baseline", "G1"], ["baseline", "G2"], ["words over tones", "G2"]]
    assert found[["contrast", "channel"]].to_numpy().tolist() == expected


def test_the_example_of_trfs():
    assert example("trf")[["channel", "space"]].to_numpy().tolist() == [
        ["0", "onsets"],
        ["1", "column_pitch"],
    ]


def test_the_example_of_decoding():
    found = pd.concat(example("decoding"))
    assert (
        list(found["verdict"]) == ["decoded", "confounded"]
        and "frequency" in found["explained_by"].iloc[1]
    )


@pytest.fixture(scope="module")
def ecog(real):
    folder = real / "ecog-words"
    raw = mne.io.read_raw(next(folder.glob("sub-*/ieeg/*.vhdr")), verbose="error")
    raw.info["line_freq"] = 60
    events, words = (
        pd.read_csv(next(folder.rglob(f"*_{k}.tsv")), sep="\t") for k in ("events", "words")
    )
    return raw, events, words


@pytest.mark.slow
def test_a_real_raw_gives_what_the_workflow_finds(ecog):
    raw, events, words = ecog
    heard = {"heard": (["drive", "known", "last", "meant", "press"], ["silent"])}
    cropped = raw.copy().crop(5)
    table = measure_responses(cropped, events.assign(onset=events["onset"] - 5), contrasts=heard)[
        "responses"
    ]
    assert list(table.query("contrast == 'heard' and significant")["channel"]) == ["G14", "G15"]
    options = {
        "audio": (raw.get_data("AUDIO")[0], raw.info["sfreq"]),
        "config": {"words": {"stop_words": []}},
    }
    table = decode_words(raw, words, "word", language="en", min_words=40, **options)["decoding"]
    assert table["verdict"][0] == "decoded" and table["n_words"][0] == 56


WORDS = pd.DataFrame({"word": ["one", "two"], "onset": [1.0, 2], "offset": [1.5, 2.5]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"brain": np.ones((9000, 2))}, "channels by samples"),
        ({"rate": None}, "their rate"),
        ({"words": WORDS.assign(onset=[1000, 2000], offset=[1500, 2500])}, "milliseconds"),
        ({"audio": (np.ones(16_000), 16_000)}, "start and end with the brain"),
        ({"space": ["onsets"]}, "Did you mean `trf.spaces`"),
        ({"regions": ["insula"]}, "only the workflow"),
    ],
)
def test_slips_are_named(rng, changes, message):
    usual = {"brain": rng.normal(size=(2, 9000)), "words": WORDS, "rate": 100, "language": "en"}
    with pytest.raises(InputError, match=message):
        fit_trf(**usual | changes)
