"""Targets, causal preprocessing and statistics, against libraries and known answers."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, signal, stats
from support import make_recording, smooth_noise

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.signals import stft
from ieeg_speech.signals.causal import causal_voltage, trailing_band_power
from ieeg_speech.signals.lpc import lpc_coefficients
from ieeg_speech.signals.mel import griffin_lim, mel_filters, mel_power
from ieeg_speech.simulate import voice
from ieeg_speech.stats import shifted
from ieeg_speech.stats.significance import holm
from ieeg_speech.store.signal import load_signal
from ieeg_speech.store.streamed import save_streamed

RATE = 16_000


def test_mel_power_matches_transformers(rng):
    from transformers.audio_utils import mel_filter_bank, spectrogram, window_function

    sound = rng.normal(size=RATE)
    filters = mel_filter_bank(401, 80, 0, 8000, RATE, mel_scale="htk")
    expected = spectrogram(sound, window_function(800), 800, 320, power=2, mel_filters=filters).T
    power = mel_power(sound, RATE, np.arange(50) / 50)
    np.testing.assert_allclose(mel_filters(RATE), filters.T, atol=1e-9)
    np.testing.assert_allclose(power[2:49], expected[2:49], rtol=1e-4)
    assert np.isnan(power[[0, 1, 49]]).all()


def test_lpc_matches_scipy_and_finds_a_planted_filter(rng):
    sound = signal.lfilter([1], [1, -1.2, 0.6], rng.normal(size=4 * RATE))
    sound[:1000] = 0
    found = lpc_coefficients(sound, RATE, np.arange(3, 390) / 100)
    frame = sound[RATE - 400 : RATE + 400] * signal.get_window("hann", 800)
    products = np.correlate(frame, frame, "full")[799:810]
    np.testing.assert_allclose(
        found[97], linalg.solve_toeplitz(products[:-1], products[1:]), atol=1e-5
    )
    np.testing.assert_allclose(found[10:].mean(axis=0), [1.2, -0.6] + [0] * 8, atol=0.02)
    assert (found[0] == 0).all()


def test_griffin_lim_gives_back_the_spectrogram(rng):
    words = pd.DataFrame({"word": ["olifant"], "onset": [0.3], "offset": [1.2], "syllables": [3]})
    times = np.arange(75) / 50
    power = np.nan_to_num(mel_power(voice.speak(words, 1.5, rng), RATE, times))

    def error(rounds):
        again = mel_power(griffin_lim(power, 50, RATE, rng, rounds), RATE, times)
        return np.linalg.norm((again**0.5 - power**0.5)[3:-3]) / np.linalg.norm(power**0.5)

    assert error(32) < 0.25 < error(0)


@pytest.mark.parametrize("rate", [999.412, 1024, 2048])
def test_voltage_keeps_a_rhythm_on_time_and_loses_offset_hum_and_aliases(tmp_path, rate):
    time = np.arange(int(25 * rate)) / rate
    waves = {125: 100, 50: 200, 150: 200} | ({800: 100} if rate > 2000 else {})
    microvolts = 1000 + sum(size * np.sin(2 * np.pi * hz * time) for hz, size in waves.items())
    recording = make_recording(tmp_path, microvolts[None], rate)
    voltage = np.hstack(list(causal_voltage(recording, ["LA1"], 1000, 25_000, notch=True)))[0]
    # One phase must fit throughout: a seam between chunks or a drifting clock would break it.
    phase = 2 * np.pi * 125 * np.arange(2000, 24_900) / 1000
    basis = np.column_stack([np.sin(phase), np.cos(phase)])
    weights = np.linalg.lstsq(basis, voltage[2000:24_900])[0]
    assert np.hypot(*weights) == pytest.approx(100, rel=0.02)
    assert np.abs(voltage[2000:24_900] - basis @ weights).max() < 1


def test_trailing_band_power_is_the_centred_one_delayed(rng):
    voltage = rng.normal(size=(2, 3000)).astype(np.float32)
    settings = BandPowerSettings(detrend="none")
    power = trailing_band_power(np.split(voltage, [7, 1013, 1013], axis=1), 1000, 20, settings)
    centred = stft.band_amplitude(voltage, 1000, np.arange(5, 150) / 50 - 0.05, settings)
    assert np.isnan(power[:, :5]).all()
    np.testing.assert_allclose(power[:, 5:], centred, rtol=1e-4)


def test_a_streamed_signal_loads_like_any_other(tmp_path, rng):
    data = rng.normal(size=(3, 50)).astype(np.float32)
    save_streamed(tmp_path / "x.npy", np.split(data, [9], axis=1), 10, list("abc"), {"run": 50})
    np.testing.assert_array_equal(load_signal(tmp_path / "x.npy").data, data)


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
