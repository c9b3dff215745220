"""Splits, the window sampler, and the window covariance."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from ieeg_speech.analyses.forecast.settings import SplitSettings
from ieeg_speech.analyses.forecast.splits import conversations, split_periods, whole_recordings
from ieeg_speech.analyses.forecast.windows import Windows
from ieeg_speech.errors import NotApplicable
from ieeg_speech.models.autoregression import window_moments
from ieeg_speech.store.signal import load_signal
from ieeg_speech.store.streamed import streamed

ALL = slice(None)
SEGMENTS = np.array([[0, 40], [40, 47], [47, 57], [70, 131]])


def split(durations, seed=0, **settings):
    periods = whole_recordings({f"run{k}": seconds for k, seconds in enumerate(durations)})
    return split_periods(periods, SplitSettings(**settings), seed)


def test_files_are_split_whole_and_in_order():
    assert list(split([60] * 25)["split"]) == ["training"] * 16 + ["validation"] * 4 + ["test"] * 5


@pytest.mark.parametrize("durations", [[1000, 1, 1], [1, 1000, 1], [1, 1, 1000]])
def test_each_split_gets_a_file_however_unequal_they_are(durations):
    assert list(split(durations)["split"]) == ["training", "validation", "test"]


def test_shuffled_files_follow_the_seed():
    first, again, other = (split([60] * 25, seed, shuffle_files=True) for seed in (0, 0, 1))
    assert first.equals(again) and not first.equals(other)
    assert first["split"].value_counts().tolist() == [16, 5, 4]


def test_few_files_are_split_in_time_with_gaps():
    table = split([70, 30], gap_seconds=2)
    assert list(table["split"]) == ["training", "validation", "validation", "test"]
    assert list(table["recording"]) == ["run0", "run0", "run1", "run1"]
    np.testing.assert_allclose(table[["start", "stop"]], [[0, 63], [65, 70], [0, 9], [11, 30]])


def test_a_long_pause_ends_a_conversation():
    times = {"onset": [30.0, 1, 2, 12, 34], "offset": [31.0, 9, 3, 13, 41]}
    words = pd.DataFrame(times).assign(recording="a")
    found = conversations(words, {"a": 40, "silent": 40}, max_pause=5)
    assert found.values.tolist() == [["a", 1, 13], ["a", 30, 40]]
    with pytest.raises(NotApplicable, match="no conversation"):
        conversations(words, {"silent": 40}, max_pause=5)


@pytest.mark.parametrize("stride", [1, 3])
@pytest.mark.parametrize("shuffled", [False, True])
def test_every_window_comes_once_and_none_leaves_its_segment(rng, stride, shuffled):
    data = np.arange(140.0)[:, None] + [0, 1000]
    windows = Windows(data, SEGMENTS, 5, 2, 3, stride, ALL, 1)
    batches = windows.batches(7, rng if shuffled else None)
    past, future = map(np.concatenate, zip(*batches, strict=True))
    expected = [start for first, last in SEGMENTS for start in range(first, last - 9, stride)]
    starts = past[:, 0, 0].astype(int)
    assert sorted(starts) == expected and (list(starts) != expected) == shuffled
    np.testing.assert_array_equal(past, [data[start : start + 5] for start in starts])
    np.testing.assert_array_equal(future, [data[start + 7 : start + 10, 1] for start in starts])


def test_the_sampler_lists_no_windows(rng):
    data = np.broadcast_to(np.float32(0), (10**8, 2))
    tracemalloc.start()
    next(Windows(data, np.array([[0, len(data)]]), 100, 0, 20, 1, ALL, 0).batches(64, rng))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_a_time_major_signal_loads_like_any_other(tmp_path, rng):
    data = rng.normal(size=(3, 50)).astype(np.float32)
    pieces = [data[:, :20], data[:, 20:]]
    with streamed(tmp_path / "s.npy", pieces, 20.0, list("abc"), {"run": 50}) as signal:
        signal.data[:] *= 2
    loaded = load_signal(tmp_path / "s.npy")
    np.testing.assert_array_equal(loaded.data, 2 * data)
    assert isinstance(loaded.data, np.memmap) and loaded.data.T.flags.c_contiguous


@pytest.mark.parametrize("shape", [(1, 3), (3, 1), (2, 2)])
def test_window_moments_equal_those_of_the_listed_windows(rng, shape):
    data, span = rng.normal(1, 2, (5000, *shape)), 10
    data[57:70] = np.nan
    segments = np.vstack([SEGMENTS, [200, 5000]])
    listed = np.array([data[k : k + span] for a, b in segments for k in range(a, b - span + 1)])
    for group, (mean, covariance) in enumerate(
        zip(*window_moments(data, segments, span), strict=True)
    ):
        flat = listed[:, :, group].reshape(len(listed), -1)
        np.testing.assert_allclose(mean.ravel(), flat.mean(axis=0))
        np.testing.assert_allclose(covariance.ravel(), np.cov(flat.T, ddof=0).ravel(), atol=1e-10)
