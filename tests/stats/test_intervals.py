"""The shared intervals and the step-down correction."""

import numpy as np
import pytest
from scipy import stats
from support import smooth_noise

from ieeg_speech.analyses.reconstruction.scoring import r_interval
from ieeg_speech.stats.corrections import step_down_limits, step_down_p
from ieeg_speech.stats.intervals import block_interval


def test_the_block_interval_is_scipys_t_interval_of_the_stretches(rng):
    values = rng.normal(size=120)
    low, high = stats.ttest_1samp(values.reshape(30, 4).mean(axis=1), 0).confidence_interval()
    assert block_interval(values, np.ones(120)) == pytest.approx((low, high))
    assert np.ptp(block_interval(values, np.ones(120), 2)) == pytest.approx(2 * (high - low))
    weights = rng.random(120)
    centre = np.mean(block_interval(values, weights))
    assert centre == pytest.approx(np.average(values, weights=weights))
    assert np.isnan(block_interval(values[:1], weights[:1])).all()


def test_the_interval_of_a_reconstruction_covers_its_true_r_or_is_marked(rng):
    covered = []
    for true, noise in smooth_noise(rng, (400, 2, 1250))[..., None]:
        found = r_interval(0.3 * true + np.sqrt(0.91) * noise, true, 5)
        covered.append(found["ci_low"] < 0.3 < found["ci_high"])
    assert 0.915 < np.mean(covered) < 0.985  # 0.95, give or take 3 standard errors
    assert r_interval(true, true, 4) == {"ci_caveat": "too short"}
    assert r_interval(3 * true + noise, true, 5)["ci_caveat"] == "high score"


def test_step_down_keeps_its_level_beside_true_effects_and_unequal_nulls(rng):
    claims = []
    for _ in range(500):
        draws = (rng.normal(size=(200, 8)) + rng.normal(size=(200, 1))) * np.logspace(-2, 2, 8)
        draws[0, 4:] = 8 * draws[1:, 4:].std(axis=0)
        p = step_down_p(draws[0], draws[1:])
        assert list(draws[0] > step_down_limits(draws[0], draws[1:], 0.1)) == list(p < 0.1)
        assert (p[4:] < 0.1).all()
        claims.append((p[:4] < 0.1).any())
    assert 0.06 < np.mean(claims) < 0.14  # A single step would give about 0.05.


def test_step_down_leaves_out_nan_and_finds_nothing_in_a_constant(rng):
    null = np.column_stack([rng.normal(size=(99, 2)), np.ones(99)])
    np.testing.assert_array_equal(step_down_p(np.array([9, np.nan, 1]), null), [0.01, np.nan, 1])
