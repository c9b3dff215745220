"""Run one decoder on one problem, with its null, interval and controls."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding import controls, linear
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import Tested, has_collapsed, trial_scores, trial_weights
from ieeg_speech.stats.folds import circular_shifts
from ieeg_speech.stats.significance import block_interval, permutation_p
from ieeg_speech.store.results import Results


def decode(problem: Problem, model: str) -> Results:
    """Tables for one result. Its verdict needs all results of the run: see `with_verdicts`."""
    settings, target = problem.settings, problem.target
    rng = np.random.default_rng(problem.seed)
    targets = [target, target.arbitrary(rng)] if target.semantic else [target]
    results: Results = {}
    if model == "linear":
        shifts = circular_shifts(len(problem.trials), settings.n_shifts, rng)
        windows = problem.folds(settings.linear_bin_seconds)
        folds, null = linear.cross_validate(problem, windows, targets, shifts)
    else:
        from ieeg_speech.analyses.decoding import networks  # loads torch

        folds, results["decoding_curves"] = networks.cross_validate(problem, model, targets)
        null = networks.shifted_null(problem, folds[0], rng)

    scores = trial_scores(folds[0], problem.metric)
    score = float(problem.weights @ scores)
    checks = [] if problem.strict else [controls.window_length(problem, scores)]
    if target.semantic:
        checks.append(controls.word_identity(problem, scores, targets[1], folds[1]))
        checks += filter(None, [controls.unseen_words(problem, folds[0])])
    chance = _chance(problem, null)
    on_all_words = [check.control for check in checks if check.name != "unseen words"]
    low, high = block_interval(scores, problem.weights, rng)
    row = {
        "metric": problem.metric,
        "score": score,
        "ci_low": low,
        "ci_high": high,
        "chance": chance,
        # Fixed windows all have one length, so a control that knows the length is at chance.
        "control": max(on_all_words, default=chance),
        "p": float(permutation_p(score, null)),
        "p_control": max((check.p for check in checks), default=np.nan),
        "null_95": np.quantile(null, 0.95),
        "collapsed": has_collapsed(folds[0]),
        "n_words": len(scores),
    }
    results |= {
        "decoding": pd.DataFrame([row]),
        "decoding_nulls": pd.DataFrame({"score": null}),
        "decoding_metrics": _all_metrics(problem, folds[0]),
        "decoding_controls": pd.DataFrame([asdict(check) for check in checks]),
    }
    if target.classes:
        results["decoding_confusions"] = _confusions(problem, folds[0])
    return results


def _chance(problem: Problem, null: np.ndarray) -> float:
    classes = problem.target.classes
    if problem.metric == "accuracy":
        return float(np.bincount(problem.target.values).max() / len(problem.trials))
    return {"balanced_accuracy": 1 / max(len(classes), 1), "rank_auc": 0.5}.get(
        problem.metric, float(null.mean())
    )


def _all_metrics(problem: Problem, folds: list[Tested]) -> pd.DataFrame:
    target = problem.target
    of_vectors = ["rank_auc", "cosine", "top1", "top5", "top10"]
    metrics = ["balanced_accuracy", "accuracy"] if target.classes else of_vectors
    scores = [trial_weights(target.values, m) @ trial_scores(folds, m) for m in metrics]
    return pd.DataFrame({"metric": metrics, "score": scores})


def _confusions(problem: Problem, folds: list[Tested]) -> pd.DataFrame:
    classes = problem.target.classes
    counts = np.zeros((len(classes), len(classes)), dtype=int)
    for fold in folds:
        np.add.at(counts, (problem.target.values[fold.rows], fold.predicted), 1)
    pairs = pd.MultiIndex.from_product([classes, classes], names=["true", "predicted"])
    return pd.DataFrame({"count": counts.ravel()}, pairs).reset_index()
