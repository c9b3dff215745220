"""What a new patient's own decoder predicts, and what the others' does."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.transfer.settings import TransferSettings
from ieeg_speech.analyses.transfer.shared_space import aligned, shared_response
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.fold import Fold, as_features
from ieeg_speech.models.ridge import RidgeCV
from ieeg_speech.stats.folds import contiguous_folds

DECODERS = ("alone", "transferred", "together", "all_words")
_FEWEST_OWN_WORDS, _FEWEST_TEST_WORDS = 10, 2  # in a fold
_PARTS = 8


@dataclass(frozen=True)
class Transferred:
    """On the patient's words of one test fold.

    Attributes:
        rows, training: The test and training trials that the patient has.
        n_own: How many of the latter they gave, from the first on.
        labels: (rows, outputs) the truth.
        outputs: (rows, outputs) for each of `DECODERS`. The first two have a variance of 1.
        parts: (parts, rows, outputs) `transferred`, as the sum of what each part of the patient's
            own words brings to the alignment.
    """

    rows: np.ndarray
    training: np.ndarray
    n_own: int
    labels: np.ndarray
    outputs: dict[str, np.ndarray]
    parts: np.ndarray


def predictions(
    problem: Problem, subject: str, folds: Sequence[Fold], settings: TransferSettings
) -> list[Transferred]:
    """For each fold in which the subject has enough words."""
    present, found = problem.present[list(problem.channels).index(subject)], []
    others = [channels for other, channels in problem.channels.items() if other != subject]
    for fold in folds:
        # Each fold's own words are those that follow it, so that the folds have different ones.
        order = np.argsort(fold.training < fold.test[0], kind="stable")
        has = order[present[fold.training[order]]]
        own, test = has[: round(settings.own_share * len(has))], present[fold.test]
        if len(own) < _FEWEST_OWN_WORDS or test.sum() < _FEWEST_TEST_WORDS:
            continue
        theirs = [fold.windows[fold.training, channels] for channels in others]
        response = shared_response(theirs, settings.components)
        windows, rows = fold.windows[:, problem.channels[subject]], fold.test[test]
        alone, parts = _both(windows[fold.training[own]], windows[rows], response, fold, own)
        training, transferred = fold.training[has], parts.sum(axis=0)
        # Equal weights: a useless partner then does plain harm, which no test takes for a gain.
        outputs = {"alone": alone, "transferred": transferred, "together": alone + transferred}
        outputs["all_words"] = _ridge(windows[training], fold.code[training], windows[rows])
        found.append(Transferred(rows, training, len(own), fold.code[rows], outputs, parts))
    if not found:
        raise NotApplicable(
            f"Too few words for transfer: no fold leaves {_FEWEST_OWN_WORDS} to align on."
        )
    return found


def _ridge(training: np.ndarray, labels: np.ndarray, test: np.ndarray) -> np.ndarray:
    """(test, outputs) from windows, without the labels' mean."""
    centred = labels - labels.mean(axis=0)
    return RidgeCV().fit(as_features(training), centred).predict(as_features(test))


def _both(
    given: np.ndarray, new: np.ndarray, response: np.ndarray, fold: Fold, own: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`own` are the places of the patient's `given` windows among the fold's training trials."""
    alone = _ridge(given, fold.code[fold.training[own]], new)
    part = contiguous_folds(len(own), _PARTS)[:, None, None]
    in_space = [aligned(given, response[own] * (part == k), new) for k in range(_PARTS)]
    # Their decoder has none of the patient's words. If it had, its fit to the others' noise would
    # hand the patient's own labels back through the alignment.
    rest, labels = (
        np.delete(values, own, axis=0) for values in (response, fold.code[fold.training])
    )
    parts = _ridge(rest - rest.mean(axis=0), labels, np.vstack(in_space)).reshape(-1, *alone.shape)
    return alone / _spread(alone), parts / _spread(parts.sum(axis=0))


def _spread(outputs: np.ndarray) -> float:
    return float(np.sqrt(outputs.var(axis=0).mean()) or 1)
