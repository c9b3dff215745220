"""The linear decoder's null against the quickest peer, with the shifted labels as its targets.

The peers are spared the search for a penalty: they get ours.
"""

from timing import report, timed  # isort: skip

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from himalaya import ridge as himalaya
from sklearn import linear_model

from ieeg_speech.models.ridge import Gram
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.stats.refitted import Smoother, shifted_agreements

WORDS, FEATURES, SHIFTS = 1889, 99 * 9, np.arange(1001)
PEERS: dict[str, Callable[[float], Any]] = {
    "scikit-learn": linear_model.Ridge,
    "himalaya": partial(himalaya.Ridge, fit_intercept=True),
}
_TARGETS_AT_ONCE = 20_000

rng = np.random.default_rng(0)
features = rng.standard_normal((WORDS, FEATURES), np.float32)
fold = contiguous_folds(WORDS, 5)
splits = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(5)]


def ours(labels: np.ndarray) -> tuple[np.ndarray, list[float]]:
    smoothers, penalties = [], []
    for training, test in splits:
        gram = Gram(features[training])
        smoothers.append(Smoother(test, training, *gram.smoother(features[test])))
        penalties.append(gram.median_eigenvalue)
    return shifted_agreements(smoothers, labels, SHIFTS), penalties


def stacked(peer: str, labels: np.ndarray, penalties: list[float]) -> np.ndarray:
    sums = np.zeros(len(SHIFTS))
    for shifts in np.array_split(SHIFTS, len(SHIFTS) * labels.shape[1] // _TARGETS_AT_ONCE + 1):
        targets = np.hstack([np.roll(labels, shift, axis=0) for shift in shifts])
        for (training, test), penalty in zip(splits, penalties, strict=True):
            model = PEERS[peer](penalty).fit(features[training], targets[training])
            predicted = model.predict(features[test])
            products = (predicted - predicted.mean(axis=0)) * targets[test]
            sums[shifts] += products.reshape(len(test), len(shifts), -1).sum(axis=(0, 2))
    return sums


def compare(name: str, labels: np.ndarray, target: float, repeats: int) -> None:
    labels = (labels - labels.mean(axis=0)).astype(np.float32)
    fast, (sums, penalties) = timed(lambda: ours(labels), repeats)
    seconds = []
    for peer in PEERS:
        slow, expected = timed(partial(stacked, peer, labels, penalties), repeats)
        error = np.abs(sums - expected).max() / expected[1:].std()
        print(f"{name}: {fast:.2f} s against {slow:.1f} s by {peer}, within {error:.0e} SD")
        seconds.append(slow)
    report(f"{name}, against the quicker", min(seconds) / fast, target)


noise = rng.standard_normal((WORDS, 100))
compare("5 classes", np.eye(5)[(features[:, :5] + noise[:, :5]).argmax(axis=1)], 3, repeats=2)
compare("100 dimensions", features[:, :100] + 2 * noise, 15, repeats=1)
