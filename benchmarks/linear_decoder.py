"""The linear decoder's null against scikit-learn's ridge, with shifted labels as its targets."""

from timing import report, timed  # isort: skip

import numpy as np
from sklearn import linear_model

from ieeg_speech.models.ridge import Ridge
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.stats.nulls import shifted_agreements

WORDS, FEATURES, SHIFTS = 1889, 99 * 9, 1001
_TARGETS_AT_ONCE = 20_000

rng = np.random.default_rng(0)
features = rng.standard_normal((WORDS, FEATURES), np.float32)
fold = contiguous_folds(WORDS, 5)
splits = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(5)]


def ours(labels: np.ndarray) -> tuple[np.ndarray, list[float]]:
    smoother, penalties = np.zeros((WORDS, WORDS), np.float32), []
    for training, test in splits:
        ridge = Ridge(features[training], features[test])
        smoother[np.ix_(test, training)] = ridge.smoother()
        penalties.append(ridge.fixed_penalty)
    return shifted_agreements(smoother, labels)[:SHIFTS], penalties


def stacked(labels: np.ndarray, penalties: list[float]) -> np.ndarray:
    sums = np.zeros(SHIFTS)
    for shifts in np.array_split(range(SHIFTS), SHIFTS * labels.shape[1] // _TARGETS_AT_ONCE + 1):
        targets = np.hstack([np.roll(labels, shift, axis=0) for shift in shifts])
        for (training, test), penalty in zip(splits, penalties, strict=True):
            model = linear_model.Ridge(penalty).fit(features[training], targets[training])
            predicted = model.predict(features[test])
            products = (predicted - predicted.mean(axis=0)) * targets[test]
            sums[shifts] += products.reshape(len(test), len(shifts), -1).sum(axis=(0, 2))
    return sums


def compare(name: str, labels: np.ndarray, target: float) -> None:
    labels = (labels - labels.mean(axis=0)).astype(np.float32)
    fast, (sums, penalties) = timed(lambda: ours(labels))
    slow, expected = timed(lambda: stacked(labels, penalties))
    error = np.abs(sums - expected).max() / expected[1:].std()
    report(f"{name}, {fast:.1f} s against {slow:.1f} s, within {error:.0e} SD", slow / fast, target)


noise = rng.standard_normal((WORDS, 100))
compare("5 classes", np.eye(5)[(features[:, :5] + noise[:, :5]).argmax(axis=1)], 3)
compare("100 dimensions", features[:, :100] + 2 * noise, 15)
