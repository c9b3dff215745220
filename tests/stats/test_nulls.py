from itertools import product

import numpy as np
import pytest
from scipy.stats import kstest
from support import smooth_noise

from ieeg_speech.stats import refitted
from ieeg_speech.stats.folds import without_test_words
from ieeg_speech.stats.nulls import circular_shifts, flipped_pairs_p


def test_held_out_words_are_absent_from_training_which_keeps_two_thirds(rng):
    types = rng.zipf(1.3, 500) % 300
    training, test = without_test_words(types, np.arange(100, 500), np.arange(100), rng)
    assert not set(types[training]) & set(types[test])
    assert len(training) >= 400 * 2 / 3 and set(types[:100]) - set(types[100:]) < set(types[test])


@pytest.mark.parametrize("at_once", [500, 30_000, 10**6])
@pytest.mark.parametrize(("n", "interleaved"), [(300, True), (307, False)])
def test_all_shifts_at_once_equal_one_by_one(rng, monkeypatch, n, interleaved, at_once):
    monkeypatch.setattr(refitted, "_VALUES_AT_ONCE", at_once)
    fold_of = rng.integers(3, size=n) if interleaved else np.arange(n) * 3 // n
    smoother, labels, folds = np.zeros((n, n)), rng.normal(size=(n, 3)), []
    for fold in range(3):
        test, training = np.flatnonzero(fold_of == fold), np.flatnonzero(fold_of != fold)[5:]
        left, right = (rng.normal(size=(len(part), 4)) for part in (test, training))
        smoother[np.ix_(test, training)] = left @ right.T
        folds.append(refitted.Smoother(test, training, left, right))
    shifted = (np.roll(labels, shift, axis=0) for shift in range(n))
    expected = [(y * (smoother @ y)).sum() for y in shifted]
    for solver, step in product(["stacking", "diagonals", "steps"], [1, 7, n]):
        sums = refitted.shifted_agreements(folds, labels, np.arange(0, n, step), solver)
        assert sums == pytest.approx(expected[::step], abs=1e-6)


def test_very_many_trials_get_even_shifts_that_refit_alike_and_hold_their_level(rng):
    n, trials = 10_007, np.arange(10_007)
    shifts = np.r_[0, circular_shifts(n, 99, rng)]
    step, p = np.gcd.reduce(shifts), []
    assert len(set(shifts)) == 100 and step > 1
    for _ in range(100):
        features, labels = (smooth_noise(rng, (4, n), 0.99).T for _ in range(2))
        test, training = trials[:3000], trials[3100:]
        folds = [refitted.Smoother(test, training, features[test], features[training])]
        sums = refitted.by_steps(folds, labels, shifts)
        p.append(np.mean(sums >= sums[0]))
    assert sums == pytest.approx(refitted.by_stacking(folds, labels, shifts), rel=1e-3)
    assert kstest(p, "uniform").pvalue > 0.001


@pytest.mark.parametrize("n_outputs", [1, 30], ids=["by output", "by pair"])
def test_sums_by_group_equal_adding_up_every_pair(rng, n_outputs):
    groups, labels = rng.integers(2, 20, size=400), rng.normal(size=(400, n_outputs))
    test, training = np.arange(100), np.arange(120, 400)
    fold = refitted.Smoother(test, training, rng.normal(size=(100, 5)), rng.normal(size=(280, 5)))
    total, expected = np.zeros((2, 20, 20))
    pairs = fold.left @ fold.right.T * (labels[test] @ labels[training].T)
    np.add.at(expected, np.ix_(groups[test], groups[training]), pairs)
    refitted.add_pairs([total], [groups], fold, labels[test], labels[training])
    assert total == pytest.approx(expected)


def test_the_fitted_tail_agrees_with_flipping_all_signs(rng):
    signs = np.array(list(product([-1, 1], repeat=16)))
    patterns = rng.normal(size=(16, 6))
    pairs = patterns @ patterns.T
    sums = ((signs @ pairs) * signs).sum(axis=1)
    for level in (0.1, 0.05, 0.01):
        chosen = signs[np.argsort(-sums)[int(level * len(sums))]]
        assert flipped_pairs_p(pairs * np.outer(chosen, chosen)) == pytest.approx(level, rel=0.3)
