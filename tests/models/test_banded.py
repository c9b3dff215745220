import numpy as np
import pytest
from sklearn.linear_model import Ridge
from support import smooth_noise

from ieeg_speech.models.banded import BandedRidge
from ieeg_speech.models.lagged import Lagged, columns


def written_out(features, lags):
    padded = np.pad(features, ((0, 0), (50, 50)))
    return np.array([np.roll(row, lag)[50:-50] for row in padded for lag in lags])


@pytest.mark.parametrize("lags", [range(-3, 8), range(2, 5), range(-6, -2), range(1)])
def test_moments_equal_those_of_the_design_matrix_despite_gaps(rng, lags):
    features, signal = rng.normal(size=(3, 2500)), rng.normal(size=(2, 2500))
    chosen = np.repeat(rng.random(50) < 0.7, 50) & (rng.random(2500) < 0.99)
    design, moments = (
        written_out(features, lags)[:, chosen],
        Lagged(features, lags).moments(signal, chosen),
    )
    assert np.allclose(moments.xx, design @ design.T, atol=0.01)
    assert np.allclose(moments.xy, design @ signal[:, chosen].T, atol=0.01)
    weights = rng.normal(size=(len(design), 2))
    r, errors = moments.scores(weights)
    predicted, true = weights.T @ design, signal[:, chosen]
    assert np.allclose(r, np.diag(np.corrcoef(predicted, true), 2), atol=1e-4)
    assert np.allclose(errors, ((predicted - true) ** 2).sum(axis=1), rtol=1e-4)


def test_each_channel_spares_its_own_space_and_gets_scikit_learns_weights(rng):
    features = smooth_noise(rng, (6, 4000), 0.6) + 0.5 * smooth_noise(rng, (1, 4000), 0.6)
    signal = 0.3 * np.roll(features[[0, 4]], 2, axis=1) + rng.normal(size=(2, 4000))
    lagged, fold = Lagged(features, range(5)), np.arange(4000) // 1000
    parts = [lagged.moments(signal, fold == k) for k in range(4)]
    weights, penalties = BandedRidge(parts, columns([10, 20]), np.logspace(0, 7, 8)).fit()
    assert penalties[0, 0] < penalties[1, 0] and penalties[1, 1] < penalties[0, 1]
    for channel in range(2):
        scale = np.repeat(penalties[:, channel], [10, 20]) ** -0.5
        design = written_out(features, range(5)).T * scale
        expected = Ridge(1, fit_intercept=False).fit(design, signal[channel]).coef_ * scale
        assert np.allclose(weights[:, channel], expected, atol=1e-3)
