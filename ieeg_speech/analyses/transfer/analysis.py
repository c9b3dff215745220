"""Leave one patient out, and compare their own decoder with and without the others' help."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
from ieeg_speech.analyses.transfer.settings import TransferSettings
from ieeg_speech.analyses.transfer.shared_space import aligned, shared_response
from ieeg_speech.errors import NotApplicable
from ieeg_speech.models.ridge import Ridge
from ieeg_speech.progress import progress
from ieeg_speech.stats.folds import contiguous_folds
from ieeg_speech.stats.intervals import MOST_BLOCKS, block_interval
from ieeg_speech.stats.nulls import grouped_mean_p
from ieeg_speech.store.results import Results, note, stacked

_FEWEST_OWN_WORDS, _FEWEST_TEST_WORDS = 10, 2  # in a fold


@dataclass(frozen=True)
class Predictions:
    """A new patient's, on their words of one test fold. Each is (test, outputs), of variance 1.

    Attributes:
        test: True for those of the split's test trials that the patient has.
        training: Those of its training trials. The patient's own decoder had the first `n_own`.
    """

    split: Split
    test: np.ndarray
    training: np.ndarray
    n_own: int
    alone: np.ndarray
    transferred: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        return np.asarray(self.split.test[self.test])

    @property
    def together(self) -> np.ndarray:
        """Equal weights: a useless partner then does plain harm, which no test takes for a gain."""
        return np.asarray(self.alone + self.transferred)


def transfer(problem: Problem, settings: TransferSettings, worth_controlling: float) -> Results:
    """A row for each subject of a strict problem as the new patient. See `with_verdicts`."""
    target, labels = problem.target, problem.target.as_matrix()
    folds = problem.folds(problem.settings.linear_bin_seconds)
    splits = [
        Split(f.training, f.test, f.windows, labels[f.training], labels[f.test]) for f in folds
    ]
    control, parts = _Control(problem, settings), list[Results]()
    for subject in progress(problem.channels, "patients"):
        try:
            found = _predictions(problem, subject, splits, settings)
        except NotApplicable as reason:
            parts.append({"notes": note("skipped", str(reason)).assign(subject=subject)})
            continue
        row = _compared(problem, found, settings, target.coded) | _scores(problem, subject, found)
        row["p_control"] = np.nan
        if row["p"] <= worth_controlling:
            try:
                row["p_control"] = control.p(subject)
            except NotApplicable as reason:  # It then counts as not passed.
                row["p_control"] = 1.0
                parts.append({"notes": note("warning", str(reason)).assign(subject=subject)})
        stimuli = (own.stimulus for own in problem.inputs.values())
        missing = dict.fromkeys(space for stimulus in stimuli for space in stimulus.missing)
        table = pd.DataFrame([row]).assign(
            subject=subject,
            not_controlled=", ".join(missing) if missing and target.kind != "word" else None,
            n_others=len(problem.channels) - 1,
        )
        parts.append({"transfer": table})
    return stacked(parts)


class _Control:
    """The whole comparison again, on what the control of decoding leaves."""

    def __init__(self, problem: Problem, settings: TransferSettings) -> None:
        self._problem, self._settings = problem, settings
        seconds = problem.settings.linear_bin_seconds
        self._splits = cache(lambda: Cleaned(problem).splits(seconds))
        self._order = cache(lambda: Confounds(problem, seconds).test().p)

    def p(self, subject: str) -> float:
        if self._problem.target.kind == "word":
            return self._order()
        found = _predictions(self._problem, subject, self._splits(), self._settings)
        return _compared(self._problem, found, self._settings, lambda code: code)["p"]


def _predictions(
    problem: Problem, subject: str, splits: Sequence[Split], settings: TransferSettings
) -> list[Predictions]:
    present = problem.present[list(problem.channels).index(subject)]
    found = []
    for split in splits:
        # Each fold's own words are those that follow it, so that the folds have different ones.
        order = np.argsort(split.training < split.test[0], kind="stable")
        has = order[present[split.training[order]]]
        own, test = has[: round(settings.own_share * len(has))], present[split.test]
        if len(own) < _FEWEST_OWN_WORDS or test.sum() < _FEWEST_TEST_WORDS:
            continue
        training, labels = split.windows[split.training], split.training_code
        others = [
            training[:, where] for other, where in problem.channels.items() if other != subject
        ]
        response = shared_response(others, settings.components)
        mine = training[own][:, problem.channels[subject]]
        new = split.windows[split.test[test], problem.channels[subject]]
        # Their decoder has none of the patient's words. If it had, its fit to the others' noise
        # would hand the patient's own labels back through the alignment.
        rest = np.setdiff1d(order, own)
        transferred = _ridge(response[rest], labels[rest], aligned(mine, response[own], new))
        alone = _ridge(mine, labels[own], new)
        found.append(Predictions(split, test, split.training[has], len(own), alone, transferred))
    if not found:
        raise NotApplicable(
            f"Too few words for transfer: no fold leaves {_FEWEST_OWN_WORDS} to align on."
        )
    return found


def _ridge(training: np.ndarray, labels: np.ndarray, test: np.ndarray) -> np.ndarray:
    ridge = Ridge(training.reshape(len(training), -1), test.reshape(len(test), -1))
    outputs = ridge.fit(labels)[0]
    return np.asarray(outputs / (np.sqrt(outputs.var(axis=0).mean()) or 1))


def _standardised(outputs: np.ndarray) -> np.ndarray:
    centred = outputs - outputs.mean(axis=0)
    return np.asarray(centred / (centred.std() or 1))


def _compared(
    problem: Problem,
    found: list[Predictions],
    settings: TransferSettings,
    coded: Callable[[np.ndarray], np.ndarray],
) -> dict[str, float]:
    """Both correlations with the `coded` labels, and the paired test of their difference."""
    rows = np.concatenate([one.rows for one in found])
    in_time = np.argsort(rows)
    true = np.vstack([_standardised(coded(one.split.test_code[one.test])) for one in found])
    alone, together = (
        (np.vstack([_standardised(coded(getattr(one, name))) for one in found]) * true).mean(axis=1)
        for name in ("alone", "together")
    )
    alone, together = alone[in_time], together[in_time]
    gains, wider = together - alone, widening("r", reciprocity=settings.own_share)
    # Tokens of one word count once, unless the few words are themselves the classes.
    groupings = [contiguous_folds(len(rows), min(MOST_BLOCKS, len(rows)))]
    groupings += [problem.target.types[rows[in_time]]] * (problem.target.kind != "word")
    low, high = block_interval(gains, np.ones(len(gains)), wider)
    return {
        "r_alone": alone.mean(),
        "r_together": together.mean(),
        "gain": gains.mean(),
        "ci_low": low,
        "ci_high": high,
        "p": max(grouped_mean_p(v, g, wider) for v in (gains, together) for g in groupings),
    }


def _scores(problem: Problem, subject: str, found: list[Predictions]) -> dict[str, Any]:
    """For reading. They are not tested."""
    target, labels = problem.target, problem.target.as_matrix()
    rows = np.sort(np.concatenate([one.rows for one in found]))
    weights, folds = trial_weights(target.values[rows], problem.metric), dict[str, list[Tested]]()
    for one in found:
        windows = one.split.windows[:, problem.channels[subject]]
        mean = labels[one.training].mean(axis=0)
        all_words = _ridge(windows[one.training], labels[one.training], windows[one.rows])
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
