"""Network decoders. A thousand refits are out of reach, so their predictions are shifted."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import Tested, tested
from ieeg_speech.analyses.decoding.targets import Target
from ieeg_speech.models.word_decoder import fit_and_predict
from ieeg_speech.stats.folds import circular_shifts
from ieeg_speech.stats.significance import CROSS_VALIDATION_WIDENING


def cross_validate(
    problem: Problem, model: str, targets: list[Target]
) -> tuple[list[list[Tested]], pd.DataFrame]:
    """Each target's tested folds, and the training curves of the first."""
    settings = problem.settings
    results: list[list[Tested]] = [[] for _ in targets]
    curves = []
    for fold in problem.folds(settings.network_bin_seconds):
        training, stopping = problem.split_for_stopping(fold.training)
        for index, target in enumerate(targets):
            centre = problem.centre(target, fold.training)
            labels = target.values if target.classes else (target.values - centre)
            outputs, history = fit_and_predict(
                model,
                (fold.windows[training], fold.mask[training], labels[training]),
                (fold.windows[stopping], fold.mask[stopping], labels[stopping]),
                (fold.windows[fold.test], fold.mask[fold.test]),
                len(target.classes) or labels.shape[1],
                settings.cnn if model == "cnn" else settings.recurrent,
                problem.seed + fold.number,
            )
            results[index].append(tested(outputs, target, fold.test, centre))
            if index == 0:
                curves.append(history.assign(fold=fold.number + 1))
    return results, pd.concat(curves)


def shifted_null(problem: Problem, folds: list[Tested], rng: np.random.Generator) -> np.ndarray:
    """Scores with each fold's predictions shifted against its labels, widened for refitting."""
    null = np.zeros(problem.settings.n_shifts)
    for fold in folds:
        shifts = circular_shifts(len(fold.rows), len(null), rng)
        weights = problem.weights[fold.rows]
        null += rng.choice([weights @ fold.scores(problem.metric, k) for k in shifts], len(null))
    return null.mean() + CROSS_VALIDATION_WIDENING * (null - null.mean())
