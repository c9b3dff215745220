"""Scores. Each is a weighted mean of one value per trial, so that trials can be resampled."""

from dataclasses import dataclass

import numpy as np

from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.language.word_values import unit_length


@dataclass(frozen=True)
class Tested:
    """One test fold's predictions beside its labels.

    Attributes:
        rows: The test trials.
        predicted: Class numbers, or vectors.
        agreement: (rows, rows): a hit or the cosine between prediction i and label j.
        types: Each label's distinct word.
    """

    rows: np.ndarray
    predicted: np.ndarray
    agreement: np.ndarray
    types: np.ndarray

    def scores(self, metric: str, shift: int = 0) -> np.ndarray:
        """(rows,) each label's score against the prediction made `shift` trials earlier."""
        label = np.arange(len(self.rows))
        if metric in ("balanced_accuracy", "accuracy", "cosine"):
            return self.agreement[label - shift, label].astype(float)
        return retrieval(self.agreement[label - shift], self.types, metric)


def retrieval(cosines: np.ndarray, types: np.ndarray, metric: str) -> np.ndarray:
    """`rank_auc` or `top<k>`: the true word competes with one token of each other word in its fold.

    Args:
        cosines: (..., trials, trials) between prediction i and label j.
        types: (..., trials).
    """
    same_word = types[..., :, None] == types[..., None, :]
    is_first = same_word.argmax(axis=-1) == np.arange(types.shape[-1])
    rivals = is_first[..., None, :] & ~same_word
    own = np.diagonal(cosines, axis1=-2, axis2=-1)[..., None]
    # A tie counts half, so that a decoder with one answer for all words is at chance.
    ahead = (
        sum(np.count_nonzero((cosines > own + tie) & rivals, axis=-1) for tie in (-1e-6, 1e-6)) / 2
    )
    if metric == "rank_auc":
        n_rivals = is_first.sum(axis=-1, keepdims=True) - 1
        return np.where(n_rivals > 0, 1 - ahead / np.maximum(n_rivals, 1), 0.5)
    return np.less(ahead, int(metric.removeprefix("top"))).astype(float)


def tested(
    outputs: np.ndarray, target: Target, rows: np.ndarray, centre: np.ndarray | float
) -> Tested:
    """Compare (rows, outputs) with the labels. Vectors are taken relative to `centre`."""
    if target.classes:
        predicted = outputs.argmax(axis=1)
        agreement = predicted[:, None] == target.values[rows]
    else:
        predicted = unit_length(outputs)
        agreement = predicted @ unit_length(target.values[rows] - centre).T
    return Tested(rows, predicted, agreement, target.types[rows])


def main_metric(target: Target, protocol: str) -> str:
    if protocol == "paper":
        return "accuracy" if target.classes else "cosine"
    return "balanced_accuracy" if target.classes else "rank_auc"


def trial_weights(labels: np.ndarray, metric: str) -> np.ndarray:
    """(trials,) summing to 1. For balanced accuracy every class that occurs weighs the same."""
    weights = np.ones(len(labels))
    if metric == "balanced_accuracy":
        weights /= np.bincount(labels)[labels]
    return weights / weights.sum()


def trial_scores(folds: list[Tested], metric: str) -> np.ndarray:
    """(trials,) in the trials' own order."""
    scores = np.concatenate([fold.scores(metric) for fold in folds])
    return scores[np.argsort(np.concatenate([fold.rows for fold in folds]))]


def has_collapsed(folds: list[Tested]) -> bool:
    """True when, in most folds, nearly every trial got the same class or the same vector."""

    def one_answer(predicted: np.ndarray) -> bool:
        if predicted.ndim == 1:
            return bool(np.bincount(predicted).max() >= 0.95 * len(predicted))
        return bool(np.linalg.norm(predicted.mean(axis=0)) >= 0.98)

    return sum(one_answer(fold.predicted) for fold in folds) > len(folds) / 2
