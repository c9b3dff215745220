"""The keywords' verdict under drift, its power, and the coverage of the accuracy's interval."""

import timing  # noqa: F401  # isort: skip

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import binom

from ieeg_speech.analyses.keywords import validation
from ieeg_speech.analyses.keywords.controls import judge
from ieeg_speech.analyses.keywords.settings import CONTROL_ALPHA, KeywordSettings
from ieeg_speech.models import pairwise
from ieeg_speech.models.svm import LinearSVM
from ieeg_speech.stats.folds import repetition_folds
from ieeg_speech.stats.order import order_control
from ieeg_speech.stats.verdicts import DECODED, NOT_DECODED

SETTINGS = KeywordSettings(search_steps=1)  # One value of C keeps thousands of runs affordable.
WORDS, CHANNELS, RATE = 8, 32, 4  # A window lasts a second, so it has RATE frames.
PLANTED = 0.4  # The SD of a word's pattern, where white noise and drift each have 1.
# Each gives the runs' orders, from a function that shuffles the words.
DESIGNS: dict[str, Callable[[Callable[[], np.ndarray]], list[np.ndarray]]] = {
    "random": lambda new: [np.concatenate([new() for _ in range(6)]) for _ in range(2)],
    "pairs": lambda new: [np.concatenate([new() for _ in range(3)]).repeat(2) for _ in range(2)],
    "blocks": lambda new: [new().repeat(6) for _ in range(2)],
    "fixed order": lambda new: [np.tile(new(), 6)] * 2,
    "shuffled list": lambda new: [new() for _ in range(10)],
    "fixed list": lambda new: [new()] * 10,
    "one word per run": lambda new: [np.full(8, word) for word in new()],
}
INSEPARABLE = ("fixed list", "one word per run")
# Words, repetitions, and the SD of a word's pattern in white noise of 1.
COVERAGE = [(2, 12, 0), (8, 12, 0), (4, 12, 0.17), (8, 12, 0.27), (15, 5, 0.35)]


def study(
    design: str, fading: bool, planted: float, rng: np.random.Generator
) -> tuple[np.ndarray, pd.DataFrame]:
    """(trials, features) and the trials, 3 s apart, in white noise, 1/f drift and run offsets.

    With `fading`, a pattern of 2 SD dies away with a time constant of 10 s after each run's start.
    """
    patterns = planted * rng.normal(size=(WORDS, CHANNELS, RATE))
    arousal = 2 * fading * rng.normal(size=(CHANNELS, 1))
    windows, trials = [], []
    for run, order in enumerate(DESIGNS[design](lambda: rng.permutation(WORDS))):
        onsets = 3 * np.arange(len(order)) + rng.uniform(0, 0.5, len(order))
        frames = (onsets * RATE).astype(int)[:, None] + np.arange(RATE)
        length = 6 * RATE * len(order)  # Twice the run, so that its end does not meet its start.
        spectrum = np.fft.rfft(rng.normal(size=(CHANNELS, length)))
        drift = np.fft.irfft(spectrum / np.sqrt(np.maximum(np.arange(spectrum.shape[1]), 1)))
        slow = drift / drift.std() + arousal * np.exp(-np.arange(length) / RATE / 10)
        slow += 0.5 * rng.normal(size=(CHANNELS, 1))
        windows.append(rng.normal(patterns[order] + slow[:, frames].swapaxes(0, 1)))
        trials.append(pd.DataFrame({"word": order, "recording": run, "onset": onsets}))
    return np.concatenate(windows).reshape(-1, CHANNELS * RATE), pd.concat(trials)


def cross_validated(features: np.ndarray, labels: np.ndarray) -> tuple[LinearSVM, pd.DataFrame]:
    svm = LinearSVM(features, labels, SETTINGS.search_steps)
    trials = np.arange(len(labels))
    return svm, validation.held_out_predictions(svm, trials, repetition_folds(labels))


def verdict_of(features: np.ndarray, trials: pd.DataFrame, seed: int) -> object:
    labels = trials["word"].to_numpy()
    correct = cross_validated(features, labels)[1]["predicted"].to_numpy() == labels
    return judge(features, trials, correct, SETTINGS, seed)[0]["verdict"]


def verdict_row(design: str, brain: str, count: int, seeds: int) -> dict[str, object]:
    """How often the verdict is `decoded`. `seeds` sets this cell's simulations apart."""
    planted, decoded, above = PLANTED * ("words" in brain), 0, []
    for seed in range(count):
        features, trials = study(
            design, "fading" in brain, planted, np.random.default_rng([seeds, seed])
        )
        labels, runs, times = (trials[name].to_numpy() for name in ("word", "recording", "onset"))
        p = order_control(features, labels, runs, times, np.random.default_rng(seed))[0]
        # Once the control has failed, the slow SVM only tells `confounded` from `not decoded`.
        sampled = planted or seed < count // 20
        if sampled or p <= CONTROL_ALPHA:
            found = verdict_of(features, trials, seed)
            decoded += found == DECODED
            above += [found != NOT_DECODED] * bool(sampled)
    low, high = 0, int(binom.ppf(0.975, count, CONTROL_ALPHA))
    if planted:
        low, high = int(np.ceil(0.9 * count)), count
    claim = "decoded" if planted else "falsely decoded"
    return _row(claim, design, brain, decoded, count, low, high) | {
        "note": f"above chance in {sum(above)} of {len(above)}"
    }


def coverage_row(words: int, repetitions: int, planted: float, count: int) -> dict[str, object]:
    """How often the interval holds the final decoder's accuracy on 2,000 new trials."""
    covered, marked, truths = 0, 0, []
    rng = np.random.default_rng([words, repetitions])
    labels, new_labels = np.arange(words * repetitions) % words, np.arange(2000) % words
    for _ in range(count):
        patterns = planted * rng.normal(size=(words, CHANNELS * RATE))
        svm, predictions = cross_validated(rng.normal(patterns[labels]), labels)
        truth = 1 / words
        if planted:
            weights, intercepts = svm.hyperplanes(validation.fold_scores(predictions)["c"].median())
            margins = rng.normal(patterns[new_labels]) @ weights.T + intercepts
            truth = (pairwise.vote(margins) == new_labels).mean()
        scores = pd.Series(validation.scores(predictions, SETTINGS.alpha))
        covered += scores["ci_low"] <= truth <= scores["ci_high"]
        marked += pd.notna(scores["ci_caveat"])
        truths.append(truth)
    design, brain = f"{words} words x {repetitions}", "words" if planted else "nothing"
    bounds = int(np.ceil(0.93 * count)), int(0.97 * count)
    return _row("interval covers", design, brain, covered, count, *bounds) | {
        "note": f"accuracy {np.mean(truths):.2f}; marked in {marked} of {count}"
    }


def _row(
    claim: str, design: str, brain: str, hits: int, count: int, least: int, most: int
) -> dict[str, object]:
    names = {"claim": claim, "design": design, "brain": brain}
    counts = {"count": int(hits), "of": count, "least": least, "most": most}
    return {**names, **counts, "met": least <= hits <= most}


def keyword_calibration(count: int = 200) -> pd.DataFrame:
    """A row per cell: `claim`, `design`, `brain`, `count`, `of`, `least`, `most`, `met`, `note`.

    False claims get `count` simulations, coverage twice as many, and power a fifth.
    """
    cells = [(design, brain, count) for design in DESIGNS for brain in ("drift", "drift, fading")]
    separable = [design for design in DESIGNS if design not in INSEPARABLE]
    cells += [(design, "drift, fading, words", max(count // 5, 1)) for design in separable]
    rows = [verdict_row(*cell, seeds=number) for number, cell in enumerate(cells)]
    return pd.DataFrame(rows + [coverage_row(*cell, 2 * count) for cell in COVERAGE])
