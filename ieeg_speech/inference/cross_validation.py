"""Held-out predictions, their correlation r with the labels, and the null of r.

The null shifts the labels circularly against the signal, which keeps the autocorrelation of both.
Ridge regression is refitted exactly to every shift. Any other decoder would take a thousand
trainings, so its predictions are shifted instead, and that null is widened.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Protocol, Self

import numpy as np
import pandas as pd

from ieeg_speech.inference.evidence import Evidence
from ieeg_speech.inference.fold import Fold, LazyFold, as_features
from ieeg_speech.inference.scoring import Predictions, Scores
from ieeg_speech.inference.target import Target
from ieeg_speech.language.word_values import unit_length
from ieeg_speech.models.ridge import Gram, RidgeCV
from ieeg_speech.parallel import in_parallel
from ieeg_speech.stats.nulls import shifted_sums, widening
from ieeg_speech.stats.refitted import Smoother, shifted_agreements

_PROBES = 256


class Decoder(Protocol):
    """An estimator on (trials, channels, bins) windows and their (trials, bins) mask.

    Attributes:
        classifies, regresses: Whether it can learn classes, and whether vectors.
        curves: A row per epoch of its last training, if it has epochs.
    """

    classifies: bool
    regresses: bool
    curves: pd.DataFrame | None

    def fit(
        self,
        windows: np.ndarray,
        mask: np.ndarray,
        labels: np.ndarray,
        early_stopping: Sequence[np.ndarray],
        seed: int,
        least_squares: bool,
    ) -> Self:
        """Start anew. Without `least_squares`, only the direction of a vector matters."""

    def predict(self, windows: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """Classes or vectors, like the labels."""

    def outputs(self, windows: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """(trials, outputs): the support for each class, or the vectors."""


@dataclass(frozen=True)
class HeldOut:
    """A cross-validated decoder.

    Attributes:
        outputs: (trials, dimensions), centred in each fold. r is their cosine with `Target.code`.
        permuted_score: What the linear decoder scores on the `permuted` target, if one was given.
    """

    scores: Scores
    outputs: np.ndarray
    evidence: Evidence
    curves: pd.DataFrame | None = None
    permuted_score: float | None = None


def cross_validate_ridge(
    folds: Iterable[Fold], target: Target, shifts: np.ndarray, permuted: Target | None = None
) -> HeldOut:
    """The linear decoder, which is two fits in each fold.

    The scores come from the penalty with the least leave-one-out error. r comes from a penalty that
    has not seen the labels, which makes its null exact, and more powerful for a weak signal.
    """
    smoothers, predictions, of_permuted, generalisations = [], [], [], []
    for fold in folds:
        features, parts = as_features(fold.windows), (fold.training, fold.test)
        gram, test = Gram(features[fold.training]), features[fold.test]
        smoothers.append(Smoother(fold.test, fold.training, *gram.smoother(test)))
        labels = target.centred(fold.training)
        ridge = RidgeCV().fit(gram, labels[fold.training])
        outputs = ridge.predict(test)
        predictions.append(Predictions.of(outputs, target, *parts))
        generalisations.append(_generalisation(fold, labels, ridge.fitted_, outputs))
        if permuted:
            ridge.fit(gram, permuted.centred(fold.training)[fold.training])
            of_permuted.append(Predictions.of(ridge.predict(test), permuted, *parts))
    scores, code = Scores(predictions, target, 1.0, float(np.mean(generalisations))), target.code()
    return HeldOut(
        scores,
        scores.in_order([smoother.predict(code) for smoother in smoothers]),
        shift_test(smoothers, code, shifts),
        permuted_score=Scores(of_permuted, permuted).mean() if permuted else None,
    )


def ridge_smoother(fold: Fold) -> Smoother:
    """The fit behind r, as a linear map from any training labels to test predictions."""
    features = as_features(fold.windows)
    factors = Gram(features[fold.training]).smoother(features[fold.test])
    return Smoother(fold.test, fold.training, *factors)


def shift_test(smoothers: Sequence[Smoother], code: np.ndarray, shifts: np.ndarray) -> Evidence:
    """The null's draws are divided by the same norms as r, so the test is one of covariances."""
    outputs = np.vstack([smoother.predict(code) for smoother in smoothers])
    norms = float(np.linalg.norm(outputs) * np.linalg.norm(code)) or 1.0
    r = shifted_agreements(smoothers, code, np.r_[0, shifts]) / norms
    return Evidence.against(r[0], r[1:])


def cross_validate(
    decoder: Decoder,
    folds: Sequence[LazyFold],
    target: Target,
    n_draws: int,
    seed: int,
    rng: np.random.Generator,
) -> HeldOut:
    """Any decoder. `seed` starts its training, and `rng` draws the shifts within each fold."""

    def one_fold(
        make: LazyFold,
    ) -> tuple[Predictions, np.ndarray, float, np.ndarray, pd.DataFrame | None]:
        fold = make()
        as_classes = target.classes and decoder.classifies
        fit(decoder, fold, target.values if as_classes else target.centred(fold.training), seed)
        seen, test = ((fold.windows[rows], fold.mask[rows]) for rows in (fold.training, fold.test))
        fitted, outputs, on_probes = (
            (target.coded if target.classes else unit_length)(decoder.outputs(*part))
            for part in (seen, test, probes(fold))
        )
        return (
            Predictions.of(decoder.predict(*test), target, fold.training, fold.test),
            standardised(outputs),
            _generalisation(fold, fold.code, fitted, outputs),
            on_probes,
            None if decoder.curves is None else decoder.curves.assign(fold=fold.number + 1),
        )

    per_fold = map(list, zip(*in_parallel(one_fold, folds, "folds"), strict=True))
    predictions, by_fold, generalisations, on_probes, curves = per_fold
    scores = Scores(predictions, target, reciprocity(on_probes), float(np.mean(generalisations)))
    outputs, code, null = scores.in_order(by_fold), target.code(), np.zeros(n_draws)
    for fold in predictions:
        draws = shifted_sums(outputs[fold.rows] @ code[fold.rows].T, n_draws, rng)
        # Over all shifts the mean is zero. Without the small ones, slow labels give the rest an
        # offset against r. That is chance variation too, so each draw gets it with a random sign.
        null += draws - draws.mean() + draws.mean() * rng.choice([-1, 1], n_draws)
    null *= widening(scores.reciprocity)
    norms = float(np.linalg.norm(outputs) * np.linalg.norm(code)) or 1.0
    evidence = Evidence.against((outputs * code).sum(dtype=float) / norms, null / norms)
    return HeldOut(scores, outputs, evidence, None if curves[0] is None else pd.concat(curves))


def fit(
    decoder: Decoder, fold: Fold, labels: np.ndarray, seed: int, least_squares: bool = False
) -> None:
    """The one place where a decoder meets labels. It is handed the training trials alone."""
    rows = fold.training
    stopping = [np.searchsorted(rows, part) for part in fold.early_stopping]
    data = fold.windows[rows], fold.mask[rows], labels[rows]
    decoder.fit(*data, stopping, seed + fold.number, least_squares)


def probes(fold: Fold) -> tuple[np.ndarray, np.ndarray]:
    """Time-reversed windows and their mask: they look real, but no fold has trained on them."""
    some = slice(None, None, len(fold.windows) // _PROBES + 1)
    return fold.windows[some, :, ::-1].copy(), fold.mask[some]


def reciprocity(on_probes: Sequence[np.ndarray]) -> float:
    """The share of a decoder's output variance that its labels decide, not its random start.

    Two of k folds have (k - 2) / (k - 1) of their training trials in common. A decoder that is a
    fixed linear function of its labels would correlate that much between them, on the same probes.
    """
    if (k := len(on_probes)) < 3:
        return 1.0
    pairs = combinations(map(standardised, on_probes), 2)
    correlation = np.mean([(one * other).mean() for one, other in pairs])
    return float(np.clip(correlation * (k - 1) / (k - 2), 0, 1))


def standardised(outputs: np.ndarray) -> np.ndarray:
    """(trials, outputs) with each output centred, and a variance of 1 over all of them."""
    # A constant must become exactly zero. The rounding error of its mean would be scaled up to 1.
    centred = np.subtract(outputs, outputs[0], dtype=float)
    centred -= centred.mean(axis=0)
    return np.asarray(centred / (centred.std() or 1), dtype=np.float32)


def _generalisation(fold: Fold, labels: np.ndarray, fitted: np.ndarray, test: np.ndarray) -> float:
    """The outputs' covariance with the labels on the test trials, over that in training."""
    seen, held_out = (
        ((outputs - outputs.mean(axis=0)) * labels[rows]).mean()
        for rows, outputs in ((fold.training, fitted), (fold.test, test))
    )
    return float(held_out / seen) if seen > 0 else 0.0
