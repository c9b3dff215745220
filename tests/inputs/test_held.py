import numpy as np
import pytest

from ieeg_speech.inputs.held import mask_held


@pytest.mark.parametrize("shortest", [4.5, 5, 6, 40.96])
def test_a_hold_is_masked_wherever_it_starts_and_a_shorter_one_is_not(rng, shortest):
    length = int(np.ceil(shortest))
    for start in range(101 - length):
        data = rng.normal(size=(3, 100))
        data[::2, start : start + length], data[1, start : start + length - 1] = 7, 7
        mask_held(data, np.array([shortest, shortest, np.inf]))
        assert [*np.flatnonzero(np.isnan(data))] == [*range(start, start + length)]
