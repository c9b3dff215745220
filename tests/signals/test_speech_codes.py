"""Targets, causal preprocessing and statistics, against libraries and known answers."""

import numpy as np
import pandas as pd
from scipy import linalg, signal

from ieeg_speech.signals.lpc import lpc_coefficients
from ieeg_speech.signals.mel import griffin_lim, mel_filters, mel_power
from ieeg_speech.simulate import voice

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
