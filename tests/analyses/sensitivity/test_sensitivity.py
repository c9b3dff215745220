import numpy as np
import pandas as pd
import planted
import pytest
from planted import heard

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.sensitivity.analysis import detectable_effect, plant, sensitivity
from ieeg_speech.analyses.sensitivity.settings import SensitivitySettings
from ieeg_speech.language.word_values import WordValues

DECODING = DecodingSettings(folds=3)


def test_the_planted_step_has_the_stated_size(words, noise):
    trials = Trials.from_words(words, DECODING)
    without, stepped = (
        plant(noise, trials, "syllables", effect, 2, np.random.default_rng(1))
        for effect in (0, 0.5)
    )
    at = np.round(100 * trials.onsets("01", noise)).astype(int) + 15
    sizes = (stepped.data - without.data)[:, at].std(axis=1) / noise.data.std(axis=1)
    assert np.sort(sizes) == pytest.approx([0, 0, 0, 0, 0.5, 0.5], abs=0.01)


@pytest.mark.slow
def test_power_rises_from_nothing_even_when_the_subject_has_a_true_signal(words, noise):
    signal = planted.with_responses(noise, words, np.outer(words["syllables"] - 2.0, [2, -2, 2]))
    settings = SensitivitySettings(effects=[1], repeats=10, word_shares=[0.1, 0.5], n_shifts=100)
    problem = Problem.from_words(words, {"01": heard(words, signal)}, "syllables", DECODING, 0)
    tables = sensitivity(problem, settings, n_results=4)
    power = tables["sensitivity"].set_index("effect")
    assert power["power_null"][0] <= 0.1 and power["power_null"][1] == 1
    assert power["power"][0] <= 0.1 and power["power"][1] >= 0.8
    assert len(tables["sensitivity_limits"]) == 2  # A tenth of the words is too few.


def test_the_detectable_effect_is_where_power_stays_high():
    def crossing(*power):
        return detectable_effect(pd.DataFrame({"effect": [0, 1, 2, 3], "power": power}))

    assert crossing(0, 0.9, 0.6, 1) == pytest.approx(2.5)
    assert np.isnan(crossing(0, 0.2, 0.9, 0.7))


def test_planted_meaning_must_pass_the_controls_too(words, noise):
    meanings = WordValues(words, planted.meaning_of(words))
    settings = SensitivitySettings(effects=[1.5], repeats=3, word_shares=[], n_shifts=100)
    problem = Problem.from_words(words, {"01": heard(words, noise)}, meanings, DECODING, 0)
    tables = sensitivity(problem, settings, n_results=1)
    assert list(tables["sensitivity"]["power"]) == [0, 1]
