"""The linear decoder's penalty search and 1,000 null refits against a loop over RidgeCV."""

from timing import report, timed  # isort: skip

import numpy as np
from sklearn.linear_model import RidgeCV

from ieeg_speech.models.ridge import Ridge

WORDS, FEATURES, TRAINING, REFITS = 1889, 99 * 9, 1500, 1000
TIMED_REFITS = 10  # Every RidgeCV fit costs the same, so the rest is scaled from these.

rng = np.random.default_rng(0)
features = rng.standard_normal((WORDS, FEATURES))
rows, shifts = np.arange(TRAINING), np.arange(1 + REFITS)


def ours(labels: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    ridge = Ridge(features[:TRAINING], features[TRAINING:])
    predictions = []
    for shift, penalty in zip(shifts, ridge.best_penalties(labels, rows, shifts), strict=True):
        training = labels[rows - shift]
        predicted = ridge.predict(training, penalty) + training.mean(axis=0)
        predictions += [predicted] * bool(shift < TIMED_REFITS)
    return ridge.penalties, predictions


def plain(labels: np.ndarray, penalties: np.ndarray) -> list[np.ndarray]:
    fits = (RidgeCV(penalties).fit(features[rows], labels[rows - k]) for k in range(TIMED_REFITS))
    return [fit.predict(features[TRAINING:]) for fit in fits]


def compare(name: str, labels: np.ndarray) -> None:
    fast, (penalties, predictions) = timed(lambda: ours(labels))
    slow, expected = timed(lambda: plain(labels, penalties))
    slow *= len(shifts) / TIMED_REFITS
    difference = np.abs(np.array(predictions) - expected).max()
    report(
        f"{name}, {fast:.1f} s against {slow:.0f} s, largest difference {difference:.0e}",
        slow / fast,
        30,
    )


compare("5 classes", np.eye(5)[(features[:, :5] + rng.standard_normal((WORDS, 5))).argmax(axis=1)])
compare("100 dimensions", features[:, :100] + 2 * rng.standard_normal((WORDS, 100)))
