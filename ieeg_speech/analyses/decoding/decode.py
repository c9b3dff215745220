"""One decoder on one problem: folds -> predictions -> null -> controls -> tables."""

from dataclasses import asdict, fields, replace
from functools import partial

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.controls import linear_controls, with_own_control
from ieeg_speech.analyses.decoding.decoders import decoder_for
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.inference.controls import STIMULUS, window_length_control
from ieeg_speech.inference.cross_validation import HeldOut, cross_validate, cross_validate_ridge
from ieeg_speech.inference.evidence import FAILED, Control, Evidence
from ieeg_speech.inference.scoring import Scores
from ieeg_speech.stats.nulls import circular_shifts
from ieeg_speech.store.results import Results, note

_CONTROL_COLUMNS = [field.name for field in fields(Control) if field.name != "warning"]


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
            so they are not run.
        explain: Search for what suffices if a control fails. Simulations have no use for it.
        by_linear: The tables of `linear` on this strict problem, to take its control from.
    """
    target, settings, rng = problem.target, problem.settings, np.random.default_rng(problem.seed)
    decoder, seconds = decoder_for(model, problem) if model != "linear" else (None, 0.0)
    shifts = circular_shifts(len(problem.trials), settings.n_shifts, rng)
    permuted = target.permuted(rng) if target.kind in ("meaning", "label") else None

    if permuted or not decoder:
        windows = problem.folds(settings.linear_bin_seconds)
        held_out = cross_validate_ridge(
            windows, target, shifts[:0] if decoder else shifts, permuted
        )
    if decoder:
        folds = [partial(problem.fold, number, seconds) for number in problem.splits]
        own = cross_validate(decoder, folds, target, settings.n_shifts, problem.seed, rng)
        held_out = replace(own, permuted_score=held_out.permuted_score) if permuted else own

    evidence, controls = held_out.evidence, []
    if not problem.strict:
        lengths = (problem.windows.stops - problem.windows.starts).T
        controls.append(window_length_control(held_out.scores, lengths, problem.splits.values()))
    if evidence.p <= worth_controlling:
        z = [evidence.z] if explain and all(c.p < FAILED for c in controls) else None
        linear = _control_in(by_linear or {})
        linear = (
            linear or linear_controls(problem, settings.linear_bin_seconds, [slice(None)], z)[0]
        )
        controls.append(
            with_own_control(linear, problem, model, decoder, seconds) if decoder else linear
        )
    return _tables(problem, held_out, replace(evidence, controls=tuple(controls)), rng)


def _control_in(results: Results) -> Control | None:
    rows = results.get("decoding_controls", pd.DataFrame()).filter(_CONTROL_COLUMNS)
    ran = (row for row in rows.to_dict("records") if row["name"] == STIMULUS and row["n_words"])
    return next((Control(**row) for row in ran), None)


def _tables(
    problem: Problem, held_out: HeldOut, evidence: Evidence, rng: np.random.Generator
) -> Results:
    target, scores, controls = problem.target, held_out.scores, evidence.controls
    by_chance = scores.by_chance(rng)
    chance = _chance(scores, by_chance)
    rivals = [held_out.permuted_score, None if problem.strict else controls[0].control]
    row = {
        "metric": target.metric,
        **scores.with_interval(held_out.curves is not None),
        "ci_caveat": None if held_out.curves is None else "training varies",
        "chance": chance,
        "control": max((score for score in rivals if score is not None), default=chance),
        "r": evidence.effect,
        "p": evidence.p,
        **evidence.about_controls(),
        "passed_by": controls[-1].decided_by if controls else None,
        "not_controlled": problem.not_controlled,
        "null_95": np.quantile(by_chance, 0.95),
        "collapsed": scores.has_collapsed(),
        "n_words": len(problem.trials),
    }
    metrics = ["rank_auc", "cosine", "top1", "top5", "top10"]
    metrics = ["balanced_accuracy", "accuracy"] if target.classes else metrics
    results = {
        "decoding": pd.DataFrame([row]),
        "decoding_predictions": prediction_table(problem, scores, problem.trials.labelled),
        "decoding_vectors": _vectors(held_out),
        "decoding_nulls": null_table(evidence),
        "decoding_controls": pd.DataFrame(map(asdict, controls), columns=_CONTROL_COLUMNS),
        "decoding_metrics": pd.DataFrame({"metric": metrics, "score": map(scores.mean, metrics)}),
    }
    if target.classes:
        results["decoding_confusions"] = _confusions(scores)
    if held_out.curves is not None:
        results["decoding_curves"] = held_out.curves
    warnings = evidence.warnings
    if outsiders := ", ".join(problem.trials.outsiders):
        warnings.append(f"Having next to none of the others' words, {outsiders} can add nothing.")
    return results | ({"notes": note("warning", *warnings)} if warnings else {})


def null_table(evidence: Evidence) -> pd.DataFrame:
    return pd.DataFrame({"draw": np.arange(len(evidence.null)) + 1, "r": evidence.null})


def _chance(scores: Scores, by_chance: np.ndarray) -> float:
    target = scores.target
    if target.metric == "accuracy":
        return float(np.bincount(target.values).max() / len(target.values))
    return 1 / (len(target.classes) or 2) if target.balanced else float(by_chance.mean())


def prediction_table(problem: Problem, scores: Scores, words: pd.DataFrame) -> pd.DataFrame:
    """A row for each tested trial, in order. `words` has one for every trial of the problem."""
    target, rows = problem.target, scores.in_order([fold.rows for fold in scores.folds])
    names = np.array(target.classes or np.unique(problem.trials.labelled["word"].to_numpy(str)))
    fold_of = {row: number + 1 for number, (_, test) in problem.splits.items() for row in test}
    tested = words.iloc[rows][["recording", "onset", "word"]].reset_index(drop=True)
    return tested.assign(
        fold=[fold_of[row] for row in rows],
        label=names[(target.values if target.classes else target.types)[rows]],
        prediction=names[scores.in_order([fold.answers() for fold in scores.folds])],
        score=scores.per_trial(),
    )


def _vectors(held_out: HeldOut) -> pd.DataFrame:
    """A vector in each cell, and a row for each of `decoding_predictions`."""
    scores = held_out.scores
    arrays = {"outputs": held_out.outputs, "code": scores.target.code()}
    for name in () if scores.target.classes else ("predicted", "true"):
        arrays[name] = scores.in_order([getattr(fold, name) for fold in scores.folds])
    return pd.DataFrame({name: list(array.astype(np.float32)) for name, array in arrays.items()})


def _confusions(scores: Scores) -> pd.DataFrame:
    classes = scores.target.classes
    counts = np.zeros((len(classes), len(classes)), dtype=int)
    for fold in scores.folds:
        np.add.at(counts, (fold.true, fold.predicted), 1)
    pairs = pd.MultiIndex.from_product([classes, classes], names=["true", "predicted"])
    return pd.DataFrame({"count": counts.ravel()}, pairs).reset_index()
