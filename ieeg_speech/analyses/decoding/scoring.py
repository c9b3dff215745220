"""Scores. Each is a weighted mean of one value per trial, so that trials can be resampled."""

from dataclasses import dataclass

import numpy as np

from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.language.word_values import unit_length
from ieeg_speech.stats.intervals import block_interval
from ieeg_speech.stats.nulls import shifted_sums

_CHANCE_DRAWS = 1000


@dataclass(frozen=True)
class Tested:
    """One test fold's predictions beside its labels.

    Attributes:
        rows: The test trials.
        predicted, true: Class numbers, or vectors of unit length.
        types: Each label's distinct word.
        learnt: The outputs' covariance with the labels on the test trials, over that on the
            training trials. Near 0, the decoder has learnt only noise.
    """

    rows: np.ndarray
    predicted: np.ndarray
    true: np.ndarray
    types: np.ndarray
    learnt: float = 0.0

    def scores(self, metric: str) -> np.ndarray:
        """(rows,) each prediction's score."""
        if self.predicted.ndim == 1:
            return np.equal(self.predicted, self.true).astype(float)
        own = np.vecdot(self.predicted, self.true)
        return own.astype(float) if metric == "cosine" else retrieval(own, *self._rivals(), metric)

    def pairings(self, metric: str) -> np.ndarray:
        """(rows, rows): the main metric of prediction i, had label j been the true one."""
        if self.predicted.ndim == 1:
            return np.asarray(self.predicted[:, None] == self.true)
        if metric != "rank_auc":
            return np.asarray(self.predicted @ self.true.T)
        cosines, word = self._rivals()
        places = (np.arange(cosines.shape[1]) + 0.5) / cosines.shape[1]
        np.put_along_axis(ranks := np.empty(cosines.shape), cosines.argsort(axis=1), places, axis=1)
        return ranks[:, word]

    def _rivals(self) -> tuple[np.ndarray, np.ndarray]:
        """(rows, words) cosines with one token of each word, and (rows,) which word is true."""
        _, first, word = np.unique(self.types, return_index=True, return_inverse=True)
        return self.predicted @ self.true[first].T, word


@dataclass(frozen=True)
class Evidence:
    """What a test is made of. It is continuous, so a prediction that only leans right counts.

    Attributes:
        r: The correlation of held-out predictions with `Target.code`.
        null: The same with the labels shifted against the signal.
        reciprocity: How far the decoder is a fixed function of its training labels, from 0 to 1.
    """

    r: float
    null: np.ndarray
    reciprocity: float = 1.0

    @property
    def z(self) -> float:
        return float((self.r - self.null.mean()) / (self.null.std() or np.inf))


def retrieval(own: np.ndarray, cosines: np.ndarray, word: np.ndarray, metric: str) -> np.ndarray:
    """`rank_auc` or `top<k>`: the true word competes with one token of each other word in its fold.

    Args:
        own, word: (trials,) each prediction's cosine with its label, and that word's number.
        cosines: (trials, words).
    """
    lead, n_rivals = cosines - own[:, None], cosines.shape[1] - 1
    lead[np.arange(len(word)), word] = -np.inf
    # A tie counts half, so that a decoder with one answer for all words is at chance.
    ahead = sum(np.count_nonzero(lead > tie, axis=1) for tie in (-1e-6, 1e-6)) / 2
    if metric == "rank_auc":
        return np.where(n_rivals > 0, 1 - ahead / max(n_rivals, 1), 0.5)
    return np.less(ahead, int(metric.removeprefix("top"))).astype(float)


def tested(
    outputs: np.ndarray,
    target: Target,
    rows: np.ndarray,
    centre: np.ndarray | float,
    learnt: float = 0.0,
) -> Tested:
    """Compare (rows, outputs) with the labels. Vectors are taken relative to `centre`."""
    if target.classes:
        predicted, true = outputs.argmax(axis=1), target.values[rows]
    else:
        predicted, true = unit_length(outputs), unit_length(target.values[rows] - centre)
    return Tested(rows, predicted, true, target.types[rows], learnt)


def tested_evenly(
    outputs: np.ndarray, target: Target, rows: np.ndarray, mean: np.ndarray, learnt: float = 0.0
) -> Tested:
    """The same for a linear decoder's outputs, which lack the training labels' `mean`."""
    if target.classes:
        # Every class counts the same, so weigh the evidence for each by its own spread.
        spread = np.sqrt(np.maximum(mean * (1 - mean), 1e-9))
        outputs = np.where(mean > 0, outputs / spread, -np.inf)
    return tested(outputs, target, rows, mean, learnt)


def share_learnt(
    labels: np.ndarray, test: tuple[np.ndarray, np.ndarray], training: tuple[np.ndarray, np.ndarray]
) -> float:
    """`Tested.learnt`, from (trials, outputs) labels and each part's (rows, outputs)."""
    held_out, seen = (
        ((outputs - outputs.mean(axis=0)) * labels[rows]).mean()
        for rows, outputs in (test, training)
    )
    return float(held_out / seen) if seen > 0 else 0.0


def widening(metric: str, reciprocity: float, learnt: float = 0.0) -> float:
    """How much more a cross-validated score varies than fixed predictions would suggest.

    Each pair of trials meets twice, once with either one in the test fold. That doubles the
    variance of a linear decoder that has learnt only noise, and matters less the more it has
    learnt: the factor is that of a covariance divided by the length of the weights. A hit keeps
    2 / pi of the variance of the continuous output beneath it.
    """
    share = min(max(learnt, 0), 1)
    linear = 2 / np.pi if "accuracy" in metric else 1
    return float(np.sqrt(1 + reciprocity * linear * ((2 + 2 * share) * (1 - share / 2) ** 2 - 1)))


def score_with_interval(
    folds: list[Tested], metric: str, weights: np.ndarray, reciprocity: float
) -> dict[str, float]:
    scores, learnt = trial_scores(folds, metric), float(np.mean([fold.learnt for fold in folds]))
    low, high = block_interval(scores, weights, widening(metric, reciprocity, learnt))
    lowest = -1 if metric == "cosine" else 0
    return {"score": float(weights @ scores), "ci_low": max(low, lowest), "ci_high": min(high, 1)}


def chance_scores(
    folds: list[Tested],
    metric: str,
    weights: np.ndarray,
    reciprocity: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Scores of predictions that are shifted against their labels: to show, not to test with."""
    null = np.zeros(_CHANCE_DRAWS)
    for fold in folds:
        null += shifted_sums(fold.pairings(metric), len(null), rng, weights[fold.rows])
    return null.mean() + widening(metric, reciprocity) * (null - null.mean())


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
