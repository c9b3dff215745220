"""Leave one patient out, and compare their own decoder with and without the others' help."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.cleaned import Cleaned, Split
from ieeg_speech.analyses.decoding.controls import Confounds
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import (
    Tested,
    tested_evenly,
    trial_scores,
    trial_weights,
    widening,
)
from ieeg_speech.analyses.transfer.predictions import Predictions, predictions, ridge
from ieeg_speech.analyses.transfer.settings import TransferSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.progress import progress
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.stats.intervals import MOST_BLOCKS, block_interval
from ieeg_speech.stats.nulls import grouped_mean_p
from ieeg_speech.store.results import Results


def transfer(problem: Problem, settings: TransferSettings, worth_controlling: float) -> Results:
    """A row for each subject of a strict problem as the new patient. See `with_verdicts`."""
    labels, seconds = problem.target.as_matrix(), problem.settings.linear_bin_seconds
    splits = [
        Split(fold.training, fold.test, fold.windows, labels[fold.training], labels[fold.test])
        for fold in problem.folds(seconds)
    ]
    cleaned = cache(lambda: Cleaned(problem).splits(seconds))
    order_p = cache(lambda: Confounds(problem, seconds).test().p)

    def control_p(subject: str) -> float:
        if problem.target.kind == "word":
            return order_p()
        return _p_of_transferred(problem, predictions(problem, subject, cleaned(), settings))

    rows, notes = [], []
    for subject in progress(problem.channels, "patients"):
        try:
            found = predictions(problem, subject, splits, settings)
        except NotApplicable as reason:
            notes.append((subject, "skipped", str(reason)))
            continue
        row = _scores(problem, found) | _gain(problem, found, settings.own_share)
        try:
            p_control = control_p(subject) if row["p"] <= worth_controlling else np.nan
        except NotApplicable as reason:
            p_control = 1.0
            notes.append((subject, "warning", str(reason)))
        others = set(problem.channels) - {subject, *problem.trials.outsiders}
        rows.append(row | {"subject": subject, "p_control": p_control, "n_others": len(others)})
    missing = dict.fromkeys(s for own in problem.inputs.values() for s in own.stimulus.missing)
    table = pd.DataFrame(rows).assign(
        not_controlled=", ".join(missing) if missing and problem.target.kind != "word" else None,
    )
    noted = {"notes": pd.DataFrame(notes, columns=["subject", "level", "text"])}
    return noted | {"transfer": table} if rows else noted


def _gain(problem: Problem, found: list[Predictions], share: float) -> dict[str, float]:
    """Both correlations with the labels, and the paired test of their difference."""
    coded = problem.target.coded
    true = np.vstack([_standardised(coded(one.labels)) for one in found])
    rows = np.concatenate([one.rows for one in found])
    alone, together = (
        (np.vstack([_standardised(coded(getattr(one, name))) for one in found]) * true).mean(axis=1)
        for name in ("alone", "together")
    )
    # Few pairs of words meet in both roles, since the patient's decoder trains on few.
    gains, wider = together - alone, widening("r", reciprocity=share)
    low, high = block_interval(gains[np.argsort(rows)], np.ones(len(gains)), wider)
    return {
        "r_alone": alone.mean(),
        "r_together": together.mean(),
        "gain": gains.mean(),
        "ci_low": low,
        "ci_high": high,
        "p": max(_p_over_words(problem, rows, values, wider) for values in (gains, together)),
    }


def _p_of_transferred(problem: Problem, found: list[Predictions]) -> float:
    """That the others' decoder agrees with the labels.

    A chance alignment can pick up a code that only this patient has, and would then hold on all
    test words. So the agreement must also hold over the parts of the words that aligned them.
    """
    sums = [(one.parts * _standardised(one.labels)).sum(axis=2) for one in found]
    by_word, by_part = (np.concatenate([own.sum(axis) for own in sums]) for axis in (0, 1))
    rows = np.concatenate([one.rows for one in found])
    over_parts = grouped_mean_p(by_part, np.arange(len(by_part)))
    return max(_p_over_words(problem, rows, by_word), over_parts)


def _p_over_words(
    problem: Problem, rows: np.ndarray, values: np.ndarray, wider: float = 1
) -> float:
    """That the trials' mean value is above zero, over stretches of time and over distinct words."""
    stretches = contiguous_folds(len(rows), min(MOST_BLOCKS, len(rows)))[rows.argsort().argsort()]
    # For the target `word`, the few distinct words are themselves the classes.
    groupings = [stretches] + [problem.target.types[rows]] * (problem.target.kind != "word")
    return max(grouped_mean_p(values, groups, wider) for groups in groupings)


def _standardised(outputs: np.ndarray) -> np.ndarray:
    centred = outputs - outputs.mean(axis=0)
    return np.asarray(centred / (centred.std() or 1))


def _scores(problem: Problem, found: list[Predictions]) -> dict[str, Any]:
    """For reading. They are not tested."""
    target, labels = problem.target, problem.target.as_matrix()
    rows = np.sort(np.concatenate([one.rows for one in found]))
    weights, folds = trial_weights(target.values[rows], problem.metric), dict[str, list[Tested]]()
    for one in found:
        mean = labels[one.training].mean(axis=0)
        all_words = ridge(one.windows[one.training], labels[one.training], one.windows[one.rows])
        for name, outputs in (
            ("alone", one.alone),
            ("transferred", one.transferred),
            ("together", one.together),
            ("all_words", all_words),
        ):
            folds.setdefault(name, []).append(tested_evenly(outputs, target, one.rows, mean))
    return {
        **{f"score_{n}": weights @ trial_scores(its, problem.metric) for n, its in folds.items()},
        "metric": problem.metric,
        "chance": 1 / (len(np.unique(target.values[rows])) if target.classes else 2),
        "n_words": len(rows),
        "n_own_words": round(np.mean([one.n_own for one in found])),
    }
