"""The learning curve, and what it says about recording more."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.validation import held_out_predictions, scores
from ieeg_speech.analyses.keywords.vocabulary import LEAST_REPETITIONS
from ieeg_speech.models.svm import LinearSVM
from ieeg_speech.stats.folds import repetition_folds

_PARTS = 5  # of a single run
_SMALL_GAIN = 0.1  # from doubling the data


def learning_curve(
    svm: LinearSVM, runs: np.ndarray, final: dict[str, object], alpha: float
) -> pd.DataFrame:
    """The nested accuracy on the first run, the first two, and so on.

    A single run is taken in fifths. A point is left out until every word has enough trials, since
    fewer words would be easier to tell apart.

    Args:
        runs: (trials,) each trial's recording.
        final: The `scores` of all trials, which are the last point.
    """
    stages = pd.factorize(runs)[0]
    if stages.max() == 0:
        folds = repetition_folds(svm.labels)
        stages = folds * _PARTS // (folds.max() + 1)
    points = []
    for stage in np.unique(stages):
        trials = np.flatnonzero(stages <= stage)
        counts = np.bincount(svm.labels[trials], minlength=svm.labels.max() + 1)
        size: dict[str, object] = {
            "n_runs": len(set(runs[trials])),
            "repetitions": float(np.median(counts)),
        }
        if stage == stages.max():
            points.append(size | final)
        elif counts.min() >= LEAST_REPETITIONS:
            predictions = held_out_predictions(svm, trials, repetition_folds(svm.labels[trials]))
            points.append(size | scores(predictions, alpha))
    return pd.DataFrame(points)


def outlook(curve: pd.DataFrame, target: float, confounded: bool = False) -> dict[str, object]:
    """Whether the target is reached, from which point on, and the `advice` that follows.

    A `confounded` accuracy reaches no target, however high it is.
    """
    last = curve.iloc[-1]
    above_chance = curve["accuracy_mean"] > curve["chance_practical"]
    reaches = above_chance & (curve["accuracy_mean"] >= target) & (not confounded)
    lasting = curve[reaches[::-1].cummin()[::-1]]  # A lucky early point is no crossing.
    found: dict[str, object] = {
        "above_chance": bool(above_chance.iloc[-1]),
        "target_accuracy": target,
        "target_reached": bool(len(lasting)),
    }
    if confounded:
        return found | {"advice": "shuffle"}
    if len(lasting):
        found["repetitions_to_target"] = lasting["repetitions"].iloc[0]
        found["runs_to_target"] = lasting["n_runs"].iloc[0]
        sure = last["ci_low"] >= target and last.get("ci_caveat") != "order"
        return found | {"advice": "enough" if sure else "confirm"}
    if not found["above_chance"]:
        # With very few trials, even the target could be luck.
        too_few = last["chance_practical"] >= target
        return found | {"advice": "record more" if too_few else "no signal"}
    return found | {"advice": "levelled off" if _has_levelled(curve, target) else "record more"}


def _has_levelled(curve: pd.DataFrame, target: float) -> bool:
    """Whether the last doubling of the data surely gained little, and too little to repeat."""
    last = curve.iloc[-1]
    earlier = curve[curve["repetitions"] <= last["repetitions"] / 2]
    if earlier.empty:
        return False
    half = earlier.iloc[-1]
    doubt = np.hypot(
        last["ci_high"] - last["accuracy_mean"], half["accuracy_mean"] - half["ci_low"]
    )
    most_gained = last["accuracy_mean"] - half["accuracy_mean"] + doubt
    hoped_for = max(last["accuracy_mean"] + most_gained, last["ci_high"])
    return bool(most_gained < _SMALL_GAIN and hoped_for < target)
