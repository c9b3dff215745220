import numpy as np

from ieeg_speech.store.signal import load_signal
from ieeg_speech.store.streamed import streamed


def test_a_streamed_signal_loads_like_any_other(tmp_path, rng):
    data = rng.normal(size=(3, 50)).astype(np.float32)
    with streamed(tmp_path / "x.npy", np.split(data, [9], axis=1), 10, list("abc"), {"run": 50}):
        pass
    np.testing.assert_array_equal(load_signal(tmp_path / "x.npy").data, data)
