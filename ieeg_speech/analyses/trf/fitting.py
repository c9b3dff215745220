"""Cross-validated temporal response functions, with each space left out in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ieeg_speech.models.banded import BandedRidge
from ieeg_speech.models.lagged import Moments


@dataclass(frozen=True)
class HeldOut:
    """Model 0 has all spaces, and model k + 1 lacks space k.

    Attributes:
        weights: (models, folds, regressors, channels), each fitted without its fold.
        r: (models, folds, channels) on that fold.
        r2: (models, channels) over all folds together.
    """

    weights: np.ndarray
    r: np.ndarray
    r2: np.ndarray


def cross_validate(
    folds: Sequence[Moments], spaces: Sequence[slice], penalties: np.ndarray
) -> HeldOut:
    """The penalties are chosen anew for every model, among the training folds alone."""
    left_out = [None, *range(len(spaces))]
    weights = np.empty((len(left_out), len(folds), *folds[0].xy.shape), np.float32)
    r, errors = np.empty((2, len(left_out), len(folds), weights.shape[-1]))
    for number, test in enumerate(folds):
        ridge = BandedRidge([fold for fold in folds if fold is not test], spaces, penalties)
        for model, space in enumerate(left_out):
            weights[model, number] = ridge.fit(without=space)[0]
            r[model, number], errors[model, number] = test.scores(weights[model, number])
    energy = sum(fold.yy for fold in folds)
    return HeldOut(weights, r, (energy - errors.sum(axis=1)) / np.where(energy > 0, energy, 1))
