import numpy as np
import pytest
from support import smooth_noise

from ieeg_speech.models.smoothed_lags import design, gram

FRAMES, LAGS = 9000, 12


@pytest.mark.parametrize(
    "stretches",
    [
        [(0, FRAMES)],
        [(0, 3000), (3001, 3002), (3010, 6000), (8995, FRAMES)],
        [(100, 4500), (6000, 6100)],
        [(5, 50)],
        [(start, start + 3) for start in range(0, FRAMES, 4)],
        [],
    ],
)
def test_the_products_equal_those_of_convolved_tracks(rng, stretches):
    tracks = smooth_noise(rng, (4, FRAMES + LAGS + 20)).astype(np.float32) + 1
    few, many, other = (rng.normal(size=(n, LAGS)).astype(np.float32) for n in (2, 5, 2))
    bases, chosen = [few, many, other, few], np.zeros(FRAMES, bool)
    for start, stop in stretches:
        chosen[start:stop] = True
    regressors = [
        np.convolve(track.astype(float), weights, "valid")[:FRAMES][chosen]
        for track, basis in zip(tracks, bases, strict=True)
        for weights in basis
    ]
    assert np.allclose(design(tracks, bases, np.flatnonzero(chosen)), regressors, atol=1e-4)
    expected = np.inner(regressors, regressors)
    assert np.abs(gram(tracks, bases, chosen) - expected).max() <= 1e-5 * expected.max()
