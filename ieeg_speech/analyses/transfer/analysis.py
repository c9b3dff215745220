"""Leave one patient out, and compare their own decoder with and without the others' help."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.controls import linear_controls
from ieeg_speech.analyses.decoding.explanation import IDENTITY
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.residualised import Residualised
from ieeg_speech.analyses.transfer.predictions import Transferred, predictions, ridge
from ieeg_speech.analyses.transfer.settings import TransferSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.controls import STIMULUS
from ieeg_speech.inference.cross_validation import standardised
from ieeg_speech.inference.evidence import Control, Evidence
from ieeg_speech.inference.scoring import Predictions, Scores
from ieeg_speech.progress import progress
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.stats.intervals import MOST_BLOCKS, block_interval
from ieeg_speech.stats.nulls import grouped_mean_p, widening
from ieeg_speech.store.results import Results


def transfer(problem: Problem, settings: TransferSettings, worth_controlling: float) -> Results:
    """A row for each subject of a strict problem as the new patient. See `with_verdicts`."""
    seconds = problem.settings.linear_bin_seconds
    folds = [replace(fold, code=problem.target.as_matrix()) for fold in problem.folds(seconds)]
    residual_folds = cache(lambda: Residualised(problem).folds(seconds))
    order = cache(lambda: linear_controls(problem, seconds, [slice(None)])[0])

    def control(subject: str) -> Control:
        if problem.target.kind == "word":
            return order()
        try:
            found = predictions(problem, subject, residual_folds(), settings)
        except NotApplicable as reason:
            return Control(STIMULUS, 1.0, warning=str(reason))
        beyond = ", ".join([*Residualised(problem).spaces, IDENTITY])
        return Control(STIMULUS, _p_of_transferred(problem, found), controlled_for=beyond)

    rows, notes = [], []
    for subject in progress(problem.channels, "patients"):
        try:
            found = predictions(problem, subject, folds, settings)
        except NotApplicable as reason:
            notes.append((subject, "skipped", str(reason)))
            continue
        row = _scores(problem, found) | _gain(problem, found, settings.own_share)
        controls = (control(subject),) if row["p"] <= worth_controlling else ()
        evidence = Evidence(row["gain"], row["p"], controls=controls)
        notes += [(subject, "warning", text) for text in evidence.warnings]
        others = set(problem.channels) - {subject, *problem.trials.outsiders}
        rows.append(row | evidence.about_controls() | {"subject": subject, "n_others": len(others)})
    noted = {"notes": pd.DataFrame(notes, columns=["subject", "level", "text"])}
    if not rows:
        return noted
    table = pd.DataFrame(rows).drop(columns="explained_by")  # No cause is searched for.
    return noted | {"transfer": table.assign(not_controlled=problem.not_controlled)}


def _gain(problem: Problem, found: list[Transferred], share: float) -> dict[str, float]:
    """Both correlations with the labels, and the paired test of their difference."""
    coded = problem.target.coded
    true = np.vstack([standardised(coded(one.labels)) for one in found])
    rows = np.concatenate([one.rows for one in found])
    alone, together = (
        (np.vstack([standardised(coded(getattr(one, name))) for one in found]) * true).mean(axis=1)
        for name in ("alone", "together")
    )
    # Few pairs of words meet in both roles, since the patient's decoder trains on few.
    gains, wider = together - alone, widening(reciprocity=share)
    low, high = block_interval(gains[np.argsort(rows)], np.ones(len(gains)), wider)
    return {
        "r_alone": alone.mean(),
        "r_together": together.mean(),
        "gain": gains.mean(),
        "ci_low": low,
        "ci_high": high,
        "p": max(_p_over_words(problem, rows, values, wider) for values in (gains, together)),
    }


def _p_of_transferred(problem: Problem, found: list[Transferred]) -> float:
    """That the others' decoder agrees with the labels.

    A chance alignment can pick up a code that only this patient has, and would then hold on all
    test words. So the agreement must also hold over the parts of the words that aligned them.
    """
    sums = [(one.parts * standardised(one.labels)).sum(axis=2) for one in found]
    by_word, by_part = (np.concatenate([own.sum(axis) for own in sums]) for axis in (0, 1))
    rows = np.concatenate([one.rows for one in found])
    over_parts = grouped_mean_p(by_part, np.arange(len(by_part)))
    return max(_p_over_words(problem, rows, by_word), over_parts)


def _p_over_words(
    problem: Problem, rows: np.ndarray, values: np.ndarray, wider: float = 1
) -> float:
    """That the trials' mean value is above zero, over blocks of time and over distinct words."""
    blocks = contiguous_folds(len(rows), min(MOST_BLOCKS, len(rows)))[rows.argsort().argsort()]
    # For the target `word`, the few distinct words are themselves the classes.
    groupings = [blocks] + [problem.target.types[rows]] * (problem.target.kind != "word")
    return max(grouped_mean_p(values, groups, wider) for groups in groupings)


def _scores(problem: Problem, found: list[Transferred]) -> dict[str, Any]:
    """For reading. They are not tested."""
    target, labels = problem.target, problem.target.as_matrix()
    rows = np.concatenate([one.rows for one in found])
    folds: dict[str, list[Predictions]] = {}
    for one in found:
        all_words = ridge(one.windows[one.training], labels[one.training], one.windows[one.rows])
        for name, outputs in (
            ("alone", one.alone),
            ("transferred", one.transferred),
            ("together", one.together),
            ("all_words", all_words),
        ):
            scored = Predictions.of(outputs, target, one.training, one.rows)
            folds.setdefault(name, []).append(scored)
    return {
        **{f"score_{name}": Scores(own, target).mean() for name, own in folds.items()},
        "metric": target.metric,
        "chance": 1 / (len(np.unique(target.values[rows])) if target.classes else 2),
        "n_words": len(rows),
        "n_own_words": round(np.mean([one.n_own for one in found])),
    }
