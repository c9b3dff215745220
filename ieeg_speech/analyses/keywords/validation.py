"""Nested cross-validation: each fold chooses C, and calibrates, without its test trials."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ieeg_speech.models import pairwise
from ieeg_speech.models.svm import LinearSVM
from ieeg_speech.progress import progress
from ieeg_speech.stats.binomial import accuracy_interval, interval_caveat, practical_chance


def held_out_predictions(svm: LinearSVM, trials: np.ndarray, groups: np.ndarray) -> pd.DataFrame:
    """Predict each group of `trials` (indices) from the other groups.

    Returns:
        `held_out` (the group), `c`, `true` and `predicted`, indexed by trial. A trial whose word
        does not occur in the other groups cannot be predicted, and has no row.
    """
    folds = []
    for number, (group, train, test) in enumerate(_splits(svm.labels, trials, groups)):
        c = svm.choose_c(train, number)
        columns = {"true": svm.labels[test], "predicted": svm.predict(train, test, c)}
        folds.append(pd.DataFrame({"held_out": group, "c": c, **columns}, index=test))
    return pd.concat(folds).sort_index() if folds else pd.DataFrame()


def held_out_probabilities(svm: LinearSVM, predictions: pd.DataFrame) -> np.ndarray:
    """(trials, classes) from the same folds and C as `predictions`, which cover all trials."""
    probabilities = np.empty((len(predictions), svm.labels.max() + 1))
    for _, fold in progress(predictions.groupby("held_out"), "calibrated folds"):
        test, c = fold.index.to_numpy(), fold["c"].iloc[0]
        train = np.setdiff1d(predictions.index, test)
        margins, slope = svm.margins(train, test, c), svm.calibrate(train, c)
        probabilities[test] = np.exp(pairwise.log_probabilities(margins, slope))
    return probabilities


def fold_scores(predictions: pd.DataFrame) -> pd.DataFrame:
    """A row per fold: `held_out`, `n_trials`, `accuracy` and `c`."""
    scored = predictions.assign(correct=predictions["true"] == predictions["predicted"])
    return scored.groupby("held_out", sort=False, as_index=False).agg(
        n_trials=("correct", "size"), accuracy=("correct", "mean"), c=("c", "first")
    )


def scores(predictions: pd.DataFrame, alpha: float) -> dict[str, object]:
    """The accuracy of `held_out_predictions`, with its spread and its chance level."""
    correct = predictions["true"] == predictions["predicted"]
    by_fold = fold_scores(predictions)["accuracy"]
    low, high = accuracy_interval(correct.mean(), len(correct))
    return {
        "n_trials": len(correct),
        "n_folds": len(by_fold),
        "accuracy_median": by_fold.median(),
        "accuracy_mad": (by_fold - by_fold.median()).abs().median(),
        "accuracy_mean": correct.mean(),
        "accuracy_sd": by_fold.std(),
        "ci_low": low,
        "ci_high": high,
        "ci_caveat": interval_caveat(predictions["true"].to_numpy(), correct.to_numpy()),
        "accuracy_balanced": correct.groupby(predictions["true"]).mean().mean(),
        "chance_practical": practical_chance(predictions["true"].to_numpy(), alpha),
    }


def true_ranks(predictions: pd.DataFrame, probabilities: np.ndarray) -> np.ndarray:
    """(trials,) the true word's place, from 1: the predicted word first, then by probability."""
    rows = np.arange(len(predictions))
    standing = probabilities.copy()
    standing[rows, predictions["predicted"]] = np.inf
    # Ties count against the decoder.
    return np.asarray((standing >= standing[rows, predictions["true"]][:, None]).sum(axis=1))


def _splits(
    labels: np.ndarray, trials: np.ndarray, groups: np.ndarray
) -> Iterator[tuple[object, np.ndarray, np.ndarray]]:
    for group in progress(pd.unique(groups), "folds"):
        train, test = trials[groups != group], trials[groups == group]
        test = test[np.isin(labels[test], labels[train])]
        if len(test) and len(np.unique(labels[train])) > 1:
            yield group, train, test
