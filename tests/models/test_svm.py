"""The SVM, its probabilities and its statistics, against scikit-learn, SciPy and the paper."""

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import binomtest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.metrics import log_loss
from sklearn.svm import SVC

from ieeg_speech.analyses.keywords import validation
from ieeg_speech.models import pairwise
from ieeg_speech.models.svm import LinearSVM, search_c
from ieeg_speech.stats.binomial import accuracy_interval, practical_chance
from ieeg_speech.stats.folds import repetition_folds


def planted(rng, n_classes, repetitions, strength=0.3, n_features=60):
    labels = np.arange(n_classes * repetitions) % n_classes
    means = strength * rng.normal(size=(n_classes, n_features))
    return 50 + means[labels] + rng.normal(size=(len(labels), n_features)), labels


@pytest.mark.parametrize(("n_trials", "percent"), [(749, 9.6), (75, 17.3)])
def test_practical_chance_is_the_papers(n_trials, percent):
    assert round(100 * practical_chance(np.arange(n_trials) % 15), 1) == percent


def test_always_guessing_a_frequent_class_does_not_beat_practical_chance():
    assert practical_chance(np.repeat([0, 1, 2], [160, 20, 20])) > 0.8


def test_the_interval_is_wilsons_for_fewer_trials():
    expected = binomtest(90, 100).proportion_ci(method="wilson")
    assert accuracy_interval(0.9, 140) == pytest.approx(tuple(expected))


def test_folds_hold_one_repetition_and_spread_a_frequent_class(rng):
    labels = rng.permutation(np.repeat([0, 1, 2, 3], [4, 5, 5, 15]))
    folds = repetition_folds(labels)
    counts = [np.bincount(labels[folds == fold]).tolist() for fold in range(folds.max() + 1)]
    assert counts == [[1, 1, 1, 3]] * 4 + [[0, 1, 1, 3]]


@pytest.mark.parametrize("n_classes", [2, 3, 7])
def test_gram_matrix_margins_and_hyperplanes_predict_as_the_plain_svm(rng, n_classes):
    features, labels = planted(rng, n_classes, 20, strength=0.2)
    svm, train, test = LinearSVM(features, labels), *np.split(np.arange(len(labels)), 2)
    expected = SVC(C=0.02, kernel="linear").fit(features[train], labels[train])
    expected = expected.predict(features[test])
    assert (svm.predict(train, test, 0.02) == expected).all()
    assert (pairwise.vote(svm.margins(train, test, 0.02)) == expected).all()
    weights, intercepts = LinearSVM(features[train], labels[train]).hyperplanes(0.02)
    assert (pairwise.vote(features[test] @ weights.T + intercepts) == expected).all()


def test_the_search_leaves_its_first_value_only_for_a_better_one():
    assert search_c(lambda c: 3, variance=10, steps=10, seed=0) == 0.1
    assert search_c(lambda c: int(c < 1), variance=10, steps=10, seed=0) >= 1


def test_a_test_trial_has_no_say_in_the_others_of_its_fold(rng):
    features, labels = planted(rng, 4, 6)
    changed = features.copy()
    changed[0] = 100 * rng.normal(size=60)
    outcomes = []
    for data in (features, changed):
        svm = LinearSVM(data, labels, search_steps=4)
        predictions = validation.held_out_predictions(svm, np.arange(24), repetition_folds(labels))
        probabilities = validation.held_out_probabilities(svm, predictions)
        outcomes.append(np.column_stack([probabilities, predictions["c"]]))
    np.testing.assert_allclose(outcomes[0][1:4], outcomes[1][1:4], rtol=0.01)
    assert not np.allclose(outcomes[0][4:], outcomes[1][4:], rtol=0.01)


def test_coupling_gives_the_softmax_where_the_pairs_agree(rng):
    scores = rng.normal(size=(10, 5))
    first, second = pairwise.class_pairs(5).T
    coupled = pairwise.log_probabilities(scores[:, first] - scores[:, second], slope=2.0)
    np.testing.assert_allclose(np.exp(coupled), softmax(2 * scores, axis=1))


def test_probabilities_are_calibrated_on_new_trials(rng):
    features, labels = planted(rng, 6, 200)
    train, test = np.split(np.arange(len(labels)), [240])
    svm = LinearSVM(features, labels)
    margins, slope = svm.margins(train, test, 0.02), svm.calibrate(train, 0.02)
    ours = np.exp(pairwise.log_probabilities(margins, slope))
    accuracy = (ours.argmax(axis=1) == labels[test]).mean()
    assert ours.max(axis=1).mean() == pytest.approx(accuracy, abs=0.07)
    platt = CalibratedClassifierCV(SVC(C=0.02, kernel="linear"), ensemble=False)
    theirs = platt.fit(features[train], labels[train]).predict_proba(features[test])
    assert log_loss(labels[test], ours) < 1.05 * log_loss(labels[test], theirs)
