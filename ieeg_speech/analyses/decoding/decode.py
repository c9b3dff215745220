"""Run one decoder on one problem, with its null, interval and controls."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding import linear, scoring
from ieeg_speech.analyses.decoding.controls import (
    Confounds,
    explained_by,
    stimulus_control_in,
    window_length,
)
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import Tested, trial_scores, trial_weights
from ieeg_speech.stats.corrections import permutation_p
from ieeg_speech.stats.nulls import circular_shifts
from ieeg_speech.store.results import Results, note

_CONTROL_COLUMNS = ["name", "n_words", "score", "control", "p"]


def decode(
    problem: Problem,
    model: str,
    worth_controlling: float = 1.0,
    explain: bool = True,
    by_linear: Results | None = None,
) -> Results:
    """Tables for one result. Its verdict needs all results of the run: see `with_verdicts`.

    Args:
        worth_controlling: With a larger p the result is `not decoded` whatever its controls say,
            so they are spared.
        explain: Search for what suffices if a control fails. Simulations have no use for it.
        by_linear: The tables of `linear` on this strict problem, which spare a network some work.
    """
    target, metric, weights = problem.target, problem.metric, problem.weights
    rng = np.random.default_rng(problem.seed)
    shifts = circular_shifts(len(problem.trials), problem.settings.n_shifts, rng)
    dealt_out = [target.arbitrary(rng)] if target.kind in ("meaning", "label") else []
    results: Results = {}
    others: list[list[Tested]] = []
    if model == "linear" or dealt_out:
        windows = problem.folds(problem.settings.linear_bin_seconds)
        (folds, *others), evidence = linear.cross_validate(
            problem, windows, [target, *dealt_out], shifts
        )
    if model != "linear":
        from ieeg_speech.analyses.decoding import networks  # loads torch

        folds, evidence, results["decoding_curves"] = networks.cross_validate(problem, model, rng)

    by_chance = scoring.chance_scores(folds, metric, weights, evidence.reciprocity, rng)
    chance, p = _chance(problem, by_chance), float(permutation_p(evidence.r, evidence.null))
    checks = [] if problem.strict else [window_length(problem, trial_scores(folds, metric))]
    rivals = [check.control for check in checks] + [
        trial_weights(other.values, metric) @ trial_scores(its_folds, metric)
        for other, its_folds in zip(dealt_out, others, strict=True)
    ]
    confounds = Confounds(problem, problem.settings.linear_bin_seconds)
    if p <= worth_controlling:
        checks.append(confounds.test(model, by_linear=stimulus_control_in(by_linear or {})))
    row = {
        "metric": metric,
        **scoring.score_with_interval(folds, metric, weights, evidence.reciprocity),
        "ci_caveat": None if model == "linear" else "training varies",
        "chance": chance,
        "control": max(rivals, default=chance),
        "r": evidence.r,
        "p": p,
        "p_control": max((check.p for check in checks), default=np.nan),
        "explained_by": explained_by(checks, evidence.z)
        if explain and p <= worth_controlling
        else None,
        "not_controlled": ", ".join(confounds.missing) or None,
        "null_95": np.quantile(by_chance, 0.95),
        "collapsed": scoring.has_collapsed(folds),
        "n_words": len(weights),
    }
    results |= {
        "decoding": pd.DataFrame([row]),
        "decoding_nulls": pd.DataFrame({"r": evidence.null}),
        "decoding_metrics": _all_metrics(problem, folds),
        "decoding_controls": pd.DataFrame(map(vars, checks), columns=_CONTROL_COLUMNS),
    }
    if target.classes:
        results["decoding_confusions"] = _confusions(problem, folds)
    failures = [check.failure for check in checks if check.failure]
    if outsiders := ", ".join(problem.trials.outsiders):
        failures.append(f"Having next to none of the others' words, {outsiders} can add nothing.")
    if failures:
        results["notes"] = note("warning", *failures)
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
