from types import SimpleNamespace

import numpy as np
import pandas as pd
import planted
import pytest
from scipy.stats import binom

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.transfer import analysis
from ieeg_speech.analyses.transfer.declaration import TABLES
from ieeg_speech.analyses.transfer.predictions import predictions
from ieeg_speech.analyses.transfer.settings import TransferSettings
from ieeg_speech.analyses.transfer.shared_space import aligned, shared_response
from ieeg_speech.analyses.transfer.verdicts import with_verdicts
from ieeg_speech.inference.fold import Fold
from ieeg_speech.inference.target import Target
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.simulate import lexicon

DECODING, CHANNELS = DecodingSettings(folds=3), 10


def cohort(rng, code):
    """Three readers, whose channels are each a random mix of `code(words, number)`."""
    chapters, words, inputs = [lexicon.story(1200, rng)], [], {}
    for number, subject in enumerate("ABC"):
        own = planted.spoken_words(chapters, subject, rng)
        heights = code(own, number)
        heights = heights @ rng.normal(size=(heights.shape[1], CHANNELS)) / heights.shape[1] ** 0.5
        noise = planted.unrelated_features(own, CHANNELS, rng)
        inputs[subject] = planted.heard(own, planted.with_responses(noise, own, heights))
        words.append(own)
    table = pd.concat(words, ignore_index=True)
    vectors = WordValues(table, planted.meaning_of(table))
    return Problem(Trials.from_words(table, DECODING), inputs, vectors, "strict", DECODING, 0)


def results(problem):
    return with_verdicts(analysis.transfer(problem, TransferSettings(), 0.05)["transfer"], 0.05)


def test_alignment_recovers_sources_that_louder_private_noise_hides(rng):
    sources = rng.normal(size=(300, 2, 5))
    private = (rng.normal(size=(4, 6, 2)) @ rng.normal(size=(300, 4, 2, 5))).swapaxes(0, 1)
    *others, new = rng.normal(size=(4, 1, 6, 2)) @ sources + 2 * private
    response = shared_response([windows[:200] for windows in others], 2)
    found = aligned(new[:200], response, new[200:]).swapaxes(1, 2).reshape(-1, 2)
    truth = sources[200:].swapaxes(1, 2).reshape(-1, 2)
    assert (np.linalg.lstsq(found, truth)[1] < 0.2 * (truth**2).sum(axis=0)).all()


def test_a_code_that_is_mixed_differently_in_each_patient_transfers(rng):
    problem = cohort(rng, lambda words, number: planted.meaning_of(words))
    tables = analysis.transfer(problem, TransferSettings(), 0.05)
    table = with_verdicts(tables["transfer"], 0.05)
    assert list(table["verdict"]) == ["decoded"] * 3
    assert (table["score_together"] > table["score_alone"]).all() and (table["ci_low"] > 0).all()

    words = tables["transfer_predictions"]
    assert {*words, "target"} == {*TABLES["transfer_predictions"]}
    means = words.pivot_table(["score", "r"], "subject", "decoder")
    for decoder, scores in means["score"].items():
        assert list(scores) == pytest.approx(list(table[f"score_{decoder}"]))
    gains = means["r", "together"] - means["r", "alone"]
    assert list(gains) == pytest.approx(list(table["gain"]), abs=1e-5)
    own = words.query("subject == 'C' and decoder == 'together'")
    assert own["onset"].isin(problem.trials.words["C"]["onset"]).all()
    assert (own["label"] == own["word"]).all() and own["r"].corr(own["score"]) > 0.3


@pytest.mark.slow
def test_a_shared_response_that_is_not_about_the_labels_passes_at_the_nominal_rate():
    """Without the widening, about one in nine of these cohorts passes the control."""
    trials, passed, runs = np.arange(200), 0, 300
    parts = [(np.setdiff1d(trials, test), test) for test in np.split(trials, 5)]
    channels, settings = {"A": slice(4), "B": slice(4, 8)}, TransferSettings(components=2)
    for rng in map(np.random.default_rng, range(runs)):
        windows = 3 * rng.normal(size=(8, 2)) @ rng.normal(size=(200, 2, 3))
        windows += rng.normal(size=windows.shape)
        target = Target(rng.normal(size=(200, 3)), trials, [], "meaning")
        problem = SimpleNamespace(present=np.ones((2, 200), bool), channels=channels, target=target)
        folds = [Fold(0, *part, windows, None, target.values, None) for part in parts]
        found = predictions(problem, "A", folds, settings)
        passed += analysis._p_of_transferred(problem, found) < 0.05
    assert passed <= binom.ppf(0.95, runs, 0.05)


@pytest.mark.parametrize(
    "code",
    [
        lambda words, number: np.zeros((len(words), 1)),
        lambda words, number: planted.meaning_of(words) * (number == 0),
        lambda words, number: planted.meaning_of(words)[:, 2 * number : 2 * number + 2],
    ],
    ids=["noise", "in one patient", "other dimensions in each"],
)
def test_no_help_is_claimed_without_a_shared_code(rng, code):
    assert "decoded" not in set(results(cohort(rng, code))["verdict"])


def test_the_others_test_words_shape_nothing(rng):
    problem = cohort(rng, lambda words, number: planted.meaning_of(words))
    fold = next(problem.folds(0.1))

    def predicted():
        return predictions(problem, "A", [fold], TransferSettings())[0].outputs["together"]

    before = predicted()
    fold.windows[fold.test, CHANNELS:] = 0
    assert np.array_equal(predicted(), before)
    fold.windows[fold.training[-50:], CHANNELS:] = 0
    assert not np.allclose(predicted(), before)


@pytest.mark.xdist_group("podcast")
@pytest.mark.slow
def test_help_with_brains_that_only_follow_word_frequency_is_confounded(real):
    from calibration_transfer import podcast, results

    verdicts = set(results(podcast(600), "frequency", 0.5, "vectors", 0)["verdict"])
    assert "confounded" in verdicts and "decoded" not in verdicts
