import numpy as np
import pytest
from scipy import stats
from support import smooth_noise

from ieeg_speech.stats import shifted
from ieeg_speech.stats.corrections import holm


def test_shifted_correlations_match_scipy(rng):
    runs = np.repeat([0, 1], [40, 25])
    decoded, true = (shifted.standardised(rng.normal(size=(65, 3)), runs) for _ in range(2))
    found = shifted.shifted_correlations(decoded, true, runs)
    for shift in (0, 7, 31):
        turned = np.vstack([np.roll(decoded[runs == run], shift, axis=0) for run in (0, 1)])
        assert found[shift] == pytest.approx(stats.pearsonr(turned, true).statistic.mean())


def test_a_change_of_level_between_runs_is_not_a_correlation(rng):
    runs = np.repeat([0, 1], 500)
    decoded, true = (rng.normal(size=(1000, 1)) + 10 * runs[:, None] for _ in range(2))
    r = np.mean(shifted.standardised(decoded, runs) * shifted.standardised(true, runs))
    assert abs(r) < 0.1


def test_the_tests_keep_their_level_on_slow_noise(rng):
    runs, shift_p, pair_p = np.zeros(1500), [], []
    for _ in range(400):
        true, one, other = (
            shifted.standardised(series[:, None], runs)
            for series in smooth_noise(rng, (3, 1500), 0.97)
        )
        r = shifted.shifted_correlations(one, true, runs)
        shift_p.append(np.mean(r >= r[0]))
        one, other = (shifted.standardised(true + noise, runs) for noise in (one, other))
        gain = shifted.pseudo_values(one, true) - shifted.pseudo_values(other, true)
        pair_p.append(shifted.paired_p(gain, 6))
    for p in (shift_p, pair_p):
        assert 0.015 < np.mean(np.array(p) < 0.05) < 0.085  # 0.05, give or take 3 standard errors


def test_paired_p_matches_scipy_and_holm_a_worked_example(rng):
    gain = rng.normal(0.1, 1, 600)
    expected = stats.ttest_1samp(gain.reshape(6, -1).mean(axis=1), 0).pvalue
    assert shifted.paired_p(gain, 6) == pytest.approx(expected)
    np.testing.assert_allclose(holm([0.04, np.nan, 0.01, 0.03]), [0.06, np.nan, 0.03, 0.06])
