import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from support import make_recording

from ieeg_speech.analyses.trf.arrays import over_time, per_word
from ieeg_speech.config.stimulus import ArraySettings
from ieeg_speech.errors import InputError
from ieeg_speech.models.pca import fewer_dimensions


@pytest.fixture
def recording(tmp_path, rng):
    return make_recording(tmp_path, rng.normal(size=(2, 4000)), 200.0)


def placed(recording, file, sounds=(), **options):
    clock = {"offset": 3.0, "drift_ppm": 1e4, "audio_duration": 10.0, "recording": recording.name}
    sounds = pd.DataFrame(sounds, columns=["onset", "offset", "stimulus"]).assign(
        recording=recording.name
    )
    settings = ArraySettings(file=file, **{"rate": 50} | options)
    return over_time(
        [recording], {"sync": pd.DataFrame([clock]), "sounds": sounds}, "own", settings, 50
    ).data[0]


def test_an_array_follows_the_audios_offset_and_drift(recording, tmp_path):
    np.save(tmp_path / "own.npy", np.arange(500)[None, :, None] / 50)
    seconds = placed(recording, "own.npy")
    assert seconds[[300, 805]] == pytest.approx([0, 5]) and np.isnan(seconds[[299, 1311]]).all()
    with pytest.raises(InputError, match="but the recording lasts 20"):
        placed(recording, "own.npy", clock="recording")
    with pytest.raises(InputError, match="would make 50 Hz"):
        placed(recording, "own.npy", rate=48)


def test_each_stimulus_gets_its_own_array(recording, tmp_path):
    for name, value in {"a": 1, "b": 2}.items():
        np.save(tmp_path / f"own-{name}.npy", np.full(100, value))
    values = placed(recording, "own-{stimulus}.npy", [(1, 3, "b"), (5, 7, "a"), (9, 11, "b")])
    assert list(np.nan_to_num(values[[200, 400, 600, 1000]])) == [2, 0, 1, 2]
    with pytest.raises(InputError, match=r"own-c\.npy: this file is missing"):
        placed(recording, "own-{stimulus}.npy", [(1, 3, "c")])


def test_rows_per_word_must_match_the_words(recording, tmp_path):
    words = pd.DataFrame({"recording": recording.name, "position": range(3), "word": [*"xyz"]})
    np.save(tmp_path / "own.npy", [5, np.nan, 7])
    values, known = per_word([recording], words, "own", "own.npy", 50).look_up(words)
    assert values.tolist() == [[5], [7]] and list(known) == [True, False, True]
    with pytest.raises(InputError, match="3 rows, for 2 words"):
        per_word([recording], words[:2], "own", "own.npy", 50)


@pytest.mark.parametrize(
    "content", [np.array(["a"]), np.array([{}]), np.zeros((2, 2, 2)), np.zeros(0)]
)
def test_other_contents_are_refused(recording, tmp_path, content):
    np.save(tmp_path / "own.npy", content)
    with pytest.raises(InputError, match="save one array of numbers"):
        placed(recording, "own.npy")


def test_wide_arrays_share_scikit_learns_components(rng):
    data = rng.normal(size=(9000, 8)) * np.arange(1, 9) + 3
    ours = np.vstack(fewer_dimensions([data[:8500], data[8500:]], 3))
    assert np.allclose(
        np.abs(ours - ours.mean(axis=0)), np.abs(PCA(3).fit_transform(data)), atol=1e-3
    )


def test_a_gap_in_one_column_does_not_cost_the_others(recording, tmp_path):
    words = pd.DataFrame({"recording": recording.name, "position": range(4), "word": [*"wxyz"]})
    np.save(tmp_path / "own.npy", [[1, 10], [np.nan, 20], [3, 30], [np.nan, np.nan]])
    values, _ = per_word([recording], words, "own", "own.npy", 50).look_up(words)
    assert values.tolist() == [[1, 10], [2, 20], [3, 30]]
