"""Network decoders. A thousand refits are out of reach, so their predictions are held fixed."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import softmax

from ieeg_speech.analyses.decoding.cleaned import Cleaned
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import Evidence, Tested, share_learnt, tested, widening
from ieeg_speech.language.word_values import unit_length
from ieeg_speech.models.word_decoder import fit_and_predict
from ieeg_speech.parallel import in_parallel
from ieeg_speech.stats.nulls import grouped_mean_p, shifted_sums

_PROBES = 256


def cross_validate(
    problem: Problem, model: str, rng: np.random.Generator
) -> tuple[list[Tested], Evidence, pd.DataFrame]:
    """The tested folds, the evidence, and the training curves."""
    target, code = problem.target, problem.target.code()

    def train_on(number: int) -> tuple[list[np.ndarray], pd.DataFrame]:
        fold = problem.fold(number, problem.settings.network_bin_seconds)
        centre = problem.centre(target, fold.training)
        labels = target.values if target.classes else (target.values - centre)
        data, parts = (fold.windows, fold.mask, labels), [fold.test, fold.training]
        return _fit(problem, model, data, fold.training, parts, number)

    trained = dict(zip(problem.splits, in_parallel(train_on, problem.splits, "folds"), strict=True))
    folds, curves, probed = [], [], []
    observed, null, squares = 0.0, np.zeros(problem.settings.n_shifts), 0.0
    for number, (outputs, history) in trained.items():
        training, test = problem.splits[number]
        centre = problem.centre(target, training)
        predicted, fitted, probes = (
            target.coded(softmax(part, axis=1)) if target.classes else unit_length(part)
            for part in outputs
        )
        learnt = share_learnt(code, (test, predicted), (training, fitted))
        folds.append(tested(outputs[0], target, test, centre, learnt))
        curves.append(history.assign(fold=number + 1))
        probed.append(probes)
        predicted = _standardised(predicted)
        products = predicted @ code[test].T
        null += shifted_sums(products, len(null), rng)
        observed, squares = observed + np.trace(products), squares + (predicted**2).sum()
    scale, reciprocity = np.sqrt(squares) * np.linalg.norm(code) or 1.0, _reciprocity(probed)
    null = null.mean() + widening("r", reciprocity) * (null - null.mean())
    return folds, Evidence(float(observed / scale), null / scale, reciprocity), pd.concat(curves)


def beyond(cleaned: Cleaned, model: str) -> tuple[float, float]:
    """r and its one-sided p, for a network that is trained anew on what the controls leave."""
    problem = cleaned.problem

    def train_on(number: int) -> tuple[np.ndarray, ...]:
        split = cleaned.split(number, problem.settings.network_bin_seconds, cleaned.spaces)
        labels = np.zeros((len(split.windows), split.training_code.shape[1]), np.float32)
        labels[split.training] = _standardised(split.training_code)
        data = split.windows, np.ones(split.windows.shape[::2], dtype=bool), labels
        (outputs, probes), _ = _fit(
            problem, model, data, split.training, [split.test], number, squared_error=True
        )
        return split.test, _standardised(outputs), split.test_code, probes

    problem.prepare_responses()
    *parts, probed = zip(*in_parallel(train_on, cleaned.parts, "folds of the control"), strict=True)
    rows, predicted, true = map(np.concatenate, parts)
    agreement, wider = (predicted * true).sum(axis=1), widening("r", _reciprocity(probed))
    p = max(grouped_mean_p(agreement, groups[rows], wider) for groups in cleaned.groupings)
    return float(agreement.sum() / (np.linalg.norm(predicted) * np.linalg.norm(true) or 1)), p


def _fit(
    problem: Problem,
    model: str,
    data: tuple[np.ndarray, np.ndarray, np.ndarray],
    training: np.ndarray,
    parts: list[np.ndarray],
    number: int,
    squared_error: bool = False,
) -> tuple[list[np.ndarray], pd.DataFrame]:
    """Outputs for each of `parts` and then for the probes, from all (windows, mask, labels)."""
    (windows, mask, labels), settings = data, problem.settings
    training, stopping = problem.split_for_stopping(training)
    # Played backwards, windows look like real ones, but no fold has been trained on them.
    some = slice(None, None, len(windows) // _PROBES + 1)
    probes = windows[some, :, ::-1].copy(), mask[some]
    return fit_and_predict(
        model,
        (windows[training], mask[training], labels[training]),
        (windows[stopping], mask[stopping], labels[stopping]),
        [*((windows[part], mask[part]) for part in parts), probes],
        len(problem.target.classes) if labels.ndim == 1 else labels.shape[1],
        settings.cnn if model == "cnn" else settings.recurrent,
        problem.seed + number,
        squared_error,
    )


def _reciprocity(probed: Sequence[np.ndarray]) -> float:
    """The share of a network's output that its training labels decide, not its random start.

    Only that share makes the folds depend on each other. It shows in how far the folds' networks
    agree on the same probes, given the share of their training data that they have in common.
    """
    if len(probed) < 3:
        return 1.0
    pairs = combinations(map(_standardised, probed), 2)
    agreement = np.mean([(one * other).mean() for one, other in pairs])
    return float(np.clip(agreement * (len(probed) - 1) / (len(probed) - 2), 0, 1))


def _standardised(outputs: np.ndarray) -> np.ndarray:
    centred = outputs - outputs.mean(axis=0, dtype=float)
    return np.asarray(centred / (centred.std() or 1), dtype=np.float32)
