"""When and where: decoding against time from word onset, and encoding models per channel."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding import linear, scoring
from ieeg_speech.analyses.decoding.cleaned import Cleaned, Split
from ieeg_speech.analyses.decoding.controls import Confounds, explained_by
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings, WindowSettings
from ieeg_speech.analyses.decoding.targets import TargetSource
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.verdicts import judged
from ieeg_speech.analyses.decoding.windows import as_features
from ieeg_speech.analyses.timing.settings import TimingSettings
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.pca import PCA
from ieeg_speech.progress import progress
from ieeg_speech.stats.corrections import step_down_p
from ieeg_speech.stats.nulls import circular_shifts
from ieeg_speech.stats.verdicts import DECODED
from ieeg_speech.store.results import Results, note

_PENALTY = 0.1  # per training word, on embedding components whose mean variance is 1
_DRAWS_AT_ONCE = 50


def timing_problem(
    words: pd.DataFrame,
    signal: Input,
    source: TargetSource,
    decoding: DecodingSettings,
    settings: TimingSettings,
    seed: int,
) -> Problem:
    """One subject's strict problem, with a window over the whole span."""
    windows = WindowSettings(syllables=settings.span, meaning=settings.span)
    decoding = decoding.model_copy(update={"windows": windows})
    if isinstance(source, WordValues) and not source.classes:
        components = PCA.fit(source.values, settings.components).encode(source.values)
        source = replace(source, values=components)
    trials = Trials.from_words(words, decoding, by_stimulus=source != "word")
    return Problem(trials, dict.fromkeys(trials.words, signal), source, "strict", decoding, seed)


def time_course(problem: Problem, settings: TimingSettings, explain: bool = True) -> Results:
    """The linear decoder at each time point, with a verdict that is corrected over time."""
    rng = np.random.default_rng(problem.seed)
    shifts = circular_shifts(len(problem.trials), settings.n_shifts, rng)
    folds = list(problem.folds(settings.step_seconds))
    times = _bin_centres(settings, folds[0].windows.shape[2])[1:] - settings.step_seconds / 2
    rows, evidence, by_chance = [], [], []
    for at, time in enumerate(progress(times, "time points")):
        narrow = (replace(fold, windows=fold.windows[:, :, at : at + 2]) for fold in folds)
        (tested,), found = linear.cross_validate(problem, narrow, [problem.target], shifts)
        scored = tested, problem.metric, problem.weights, found.reciprocity
        rows.append({"time_ms": round(1000 * time), **scoring.score_with_interval(*scored)})
        # The same draws at every time, so that their peak over time means something.
        by_chance.append(scoring.chance_scores(*scored, np.random.default_rng(problem.seed)))
        evidence.append(found)
    folds.clear()  # The control needs the room.
    r = np.array([found.r for found in evidence])
    p = step_down_p(r, np.column_stack([found.null for found in evidence]))
    confounds = Confounds(problem, settings.step_seconds)
    beat_null = np.flatnonzero(p < settings.alpha).tolist()
    checks = {at: confounds.test(bins=slice(at, at + 2)) for at in beat_null}
    reasons = {at: explained_by([c], evidence[at].z) for at, c in checks.items() if explain}
    table = pd.DataFrame(rows).assign(
        metric=problem.metric,
        chance=np.mean(by_chance),
        null_limit=np.quantile(np.max(by_chance, axis=0), 1 - settings.alpha),
        r=r,
        p_fwer=p,
        p_control=pd.Series({at: check.p for at, check in checks.items()}, dtype=float),
        explained_by=pd.Series(reasons, dtype=object),
        not_controlled=", ".join(confounds.missing) or None,
    )
    table = judged(table, p, settings.alpha)
    failures = {check.failure for check in checks.values() if check.failure}
    notes = {"notes": note("warning", *failures)} if failures else {}
    return {"timing": table.assign(significant=table["verdict"] == DECODED)} | notes


def encoding(problem: Problem, settings: TimingSettings) -> pd.DataFrame:
    """For each channel and time: the held-out variance that the embedding adds to the stimulus.

    Args:
        problem: Of one subject, with the embedding as its target.
    """
    cleaned, rng = Cleaned(problem), np.random.default_rng(problem.seed)
    splits, raw = (cleaned.splits(settings.step_seconds, spaces) for spaces in (None, ()))
    true, left = (np.vstack([_centred(s, s.test) for s in both]) for both in (raw, splits))
    # The response to the stimulus is fitted without shrinkage, so judge it at its best scale.
    total, fitted = (np.maximum((part**2).sum(axis=0), 1e-20) for part in (true, true - left))
    baseline = np.maximum((true * (true - left)).sum(axis=0), 0) ** 2 / total / fitted
    gain = sum(map(_squares_removed, splits)) / total
    p = np.zeros(len(gain))
    for groups in cleaned.groupings:
        flips = rng.choice([-1, 1], (1 + settings.n_shifts, groups.max() + 1))
        signs = flips.astype(np.float32)[:, groups]
        signs[0] = 1
        agreement = np.sum([_agreement(split, signs) for split in splits], axis=0)
        p = np.maximum(p, step_down_p(agreement[0], agreement[1:]))
    (own,) = problem.inputs.values()
    times = np.round(1000 * _bin_centres(settings, splits[0].windows.shape[2])).astype(int)
    return pd.DataFrame(
        {
            "channel": np.tile(own.signal.names, len(times)),
            "time_ms": np.repeat(times, len(own.signal.names)),
            "r2_baseline": baseline,
            "r2_gain": gain,
            "p_fwer": p,
            "significant": (p < settings.alpha) & (gain > 0),
            "not_controlled": ", ".join(cleaned.missing) or None,
        }
    )


def _bin_centres(settings: TimingSettings, n_bins: int) -> np.ndarray:
    return settings.span[1] - (np.arange(n_bins, 0, -1) - 0.5) * settings.step_seconds


def _centred(split: Split, rows: np.ndarray) -> np.ndarray:
    """(rows, times x channels)."""
    responses = as_features(split.windows)[rows]
    return np.asarray(responses - responses.mean(axis=0))


def _solver(split: Split) -> np.ndarray:
    """(training, dimensions), whose product with the training responses is the ridge weights."""
    code = split.training_code
    gram = code.T.astype(float) @ code
    penalty = _PENALTY * (np.trace(gram) / len(gram) or 1) * np.eye(len(gram))
    return np.linalg.solve(gram + penalty, code.T).T.astype(np.float32)


def _squares_removed(split: Split) -> np.ndarray:
    """(times x channels,) by how much the embedding lowers the test sum of squares."""
    true = _centred(split, split.test)
    predicted = split.test_code @ (_solver(split).T @ _centred(split, split.training))
    return np.asarray((true**2 - (true - predicted) ** 2).sum(axis=0))


def _agreement(split: Split, signs: np.ndarray) -> np.ndarray:
    """(draws, times x channels): predicted times true, refitted with (draws, trials) signs."""
    sides = [
        (np.ascontiguousarray(code.T), rows, _centred(split, rows))
        for code, rows in ((_solver(split), split.training), (split.test_code, split.test))
    ]
    sums = []
    for some in np.split(signs, range(_DRAWS_AT_ONCE, len(signs), _DRAWS_AT_ONCE)):
        weights, true = (
            (some[:, None, rows] * code).reshape(-1, len(rows)) @ responses
            for code, rows, responses in sides
        )
        sums.append((weights * true).reshape(len(some), -1, true.shape[1]).sum(axis=1))
    return np.vstack(sums)
