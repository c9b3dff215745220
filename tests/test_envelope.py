import numpy as np
import pytest
from scipy.stats import spearmanr
from support import as_signal, smooth_noise

from ieeg_speech.analyses.envelope import envelope_test
from ieeg_speech.config.envelope import EnvelopeSettings
from ieeg_speech.stats import lagged


@pytest.fixture
def planted(rng):
    """Channel 0 leads by 70 ms, channel 1 is suppressed 120 ms later, and the rest is noise."""
    envelope, data = smooth_noise(rng, 15_000), smooth_noise(rng, (6, 15_000))
    data[0] += 0.6 * np.roll(envelope, -7)
    data[1] -= 0.6 * np.roll(envelope, 12)
    runs = {"one": 6543, "two": 8457}
    return as_signal(data, runs=runs), as_signal(envelope, runs=runs)


def test_planted_channels_are_found_at_their_lags(planted):
    table = envelope_test(*planted)["envelope"]
    assert list(table["significant"]) == [True, True, False, False, False, False]
    assert list(table["lag_ms"][:2]) == [-70, 120]
    assert table["rho"][1] < 0 < table["rho"][0]
    assert (table["ci_low"] < table["rho"]).all() and (table["rho"] < table["ci_high"]).all()
    assert (table["p"] <= table["p_fwer"]).all()
    assert table["p"][0] == 1 / 1001


def test_the_excerpt_is_the_strongest_channel_on_its_own_clock(planted):
    features, envelope = planted
    features.data[3] = 5 * envelope.data[0]
    excerpt = envelope_test(features, envelope)["envelope_excerpt"]
    at = np.round(100 * excerpt["time"]).astype(int)
    assert set(excerpt["channel"]) == {"C3"}
    assert np.corrcoef(excerpt["signal"], envelope.data[0, at])[0, 1] > 0.9999


def test_the_positive_tail_hides_a_suppressed_channel(planted):
    table = envelope_test(*planted, EnvelopeSettings(tail="positive"))["envelope"]
    assert list(table["significant"][:2]) == [True, False]


def test_profiles_agree_with_scipy_across_runs_gaps_and_ties(planted):
    features, envelope = planted
    features.data[:, 6543:] = 5 * features.data[:, 6543:] + 40
    features.data[:, 2000:2300] = np.nan
    envelope.data[:] = envelope.data.clip(0, None)
    profile = envelope_test(features, envelope)["lag_profiles"].query("channel == 'C0'")
    for lag in (-20, -7, 0, 13):
        pairs = []
        for x, y in zip(features.by_run(), envelope.by_run(), strict=True):
            x, y = ((v[0] - np.nanmean(v[0])) / np.nanstd(v[0]) for v in (x, y))
            pairs.append(
                [x[max(lag, 0) : len(x) + min(lag, 0)], y[max(-lag, 0) : len(y) - max(lag, 0)]]
            )
        expected = spearmanr(*np.hstack(pairs), nan_policy="omit").statistic
        assert profile.set_index("lag_ms")["rho"][10 * lag] == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("n_orders", [3, 40], ids=["shuffle by shuffle", "from all products"])
def test_both_routes_equal_moving_the_samples(rng, n_orders):
    data, target, lags = rng.normal(size=(3, 1200)), rng.normal(size=1200), np.arange(-4, 5, 2)
    blocks = lagged.cut_into_blocks(data, target, [slice(0, 1200)], 100, lags)
    orders = rng.permuted(np.tile(np.arange(12), (n_orders, 1)), axis=1)
    ranks = np.array([lagged.standard_ranks(row) for row in data]).reshape(3, 12, 100)
    padded = np.pad(lagged.standard_ranks(target), 4)
    shifted = np.array([padded[4 - lag : 1204 - lag] for lag in lags]).T
    expected = [np.abs(ranks[:, order].reshape(3, -1) @ shifted).max(axis=1) for order in orders]
    assert np.allclose(lagged.shuffled_peaks(blocks, orders) * np.sqrt(1200), expected, rtol=1e-4)


def test_p_is_uniform_in_autocorrelated_noise(rng):
    noise = as_signal(smooth_noise(rng, (301, 4000), 0.95), rate=20.0)
    envelope = as_signal(noise.data[0], rate=20.0)
    table = envelope_test(as_signal(noise.data[1:], rate=20.0), envelope)["envelope"]
    assert 0.04 < (table["p"] < 0.1).mean() < 0.17
    assert not table["significant"].any()


def test_under_ten_blocks_there_is_rho_but_no_p(rng):
    envelope = smooth_noise(rng, 9900)
    row = envelope_test(as_signal(envelope), as_signal(envelope))["envelope"].iloc[0]
    assert row["rho"] == pytest.approx(1, abs=1e-4)
    assert "p" not in row and not row["significant"]
    assert "fewer than 10 blocks" in row["reason"]
