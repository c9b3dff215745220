"""When and where: decoding against time from word onset, and encoding models per channel."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.controls import linear_controls
from ieeg_speech.analyses.decoding.decode import null_table
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.residualised import Residualised
from ieeg_speech.analyses.decoding.settings import DecodingSettings, WindowSettings
from ieeg_speech.analyses.decoding.targets import TargetSource
from ieeg_speech.analyses.timing.settings import TimingSettings
from ieeg_speech.inference.controls import clusterings
from ieeg_speech.inference.cross_validation import cross_validate_ridge
from ieeg_speech.inference.evidence import judged
from ieeg_speech.inference.fold import Fold, as_features
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.pca import PCA
from ieeg_speech.models.ridge import pseudo_inverse
from ieeg_speech.progress import progress
from ieeg_speech.stats.corrections import step_down_limits, step_down_p
from ieeg_speech.stats.nulls import circular_shifts
from ieeg_speech.stats.verdicts import DECODED
from ieeg_speech.store.results import Results, note

_PENALTY = 0.1  # per training word, on embedding components whose mean variance is 1
_DRAWS_AT_ONCE = 50
_BEFORE_ONSET = (
    "Decoding begins {ms} ms before word onset. In a speaker, this may reflect planning. In a "
    "listener it is too early to be auditory: look for a visual cue, for words that the context "
    "predicts, or for onsets that are annotated late."
)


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
    return Problem.from_words(
        words, dict.fromkeys(words["subject"], signal), source, decoding, seed
    )


def time_course(problem: Problem, settings: TimingSettings, explain: bool = True) -> Results:
    """The linear decoder at each time point, with a verdict that is corrected over time."""
    seconds, rng = settings.step_seconds, np.random.default_rng(problem.seed)
    shifts = circular_shifts(len(problem.trials), settings.n_shifts, rng)
    times = _bin_centres(settings, problem.windows.n_bins(seconds))[1:] - seconds / 2
    times, spans = np.round(1000 * times).astype(int), [slice(k, k + 2) for k in range(len(times))]
    folds, rows, evidence, by_chance = list(problem.folds(seconds)), [], [], []
    for span in progress(spans, "time points"):
        held_out = cross_validate_ridge((f.part(span) for f in folds), problem.target, shifts)
        rows.append(held_out.scores.with_interval())
        # The same draws at every time, so that their peak over time means something.
        by_chance.append(held_out.scores.by_chance(np.random.default_rng(problem.seed)))
        evidence.append(held_out.evidence)
    folds.clear()  # The control needs the room.
    r = np.array([own.effect for own in evidence])
    null = np.column_stack([own.null for own in evidence])
    p = step_down_p(r, null)
    if tested := np.flatnonzero(p < settings.alpha).tolist():
        z = [evidence[at].z for at in tested] if explain else None
        controls = linear_controls(problem, seconds, [spans[at] for at in tested], z)
        for at, control in zip(tested, controls, strict=True):
            evidence[at] = replace(evidence[at], controls=(control,))
    table = pd.DataFrame(
        row | own.about_controls() for row, own in zip(rows, evidence, strict=True)
    )
    table = judged(table.assign(time_ms=times, r=r, p_fwer=p), p, settings.alpha).assign(
        metric=problem.target.metric,
        chance=np.mean(by_chance),
        null_limit=np.quantile(np.max(by_chance, axis=0), 1 - settings.alpha),
        r_limit=step_down_limits(r, null, settings.alpha),
        not_controlled=problem.not_controlled,
        significant=lambda judged: judged["verdict"] == DECODED,
    )
    nulls = [null_table(own).assign(time_ms=ms) for ms, own in zip(times, evidence, strict=True)]
    warnings = {text for own in evidence for text in own.warnings}
    if len(early := times[table["significant"] & (times + 1000 * seconds <= 0)]):
        warnings.add(_BEFORE_ONSET.format(ms=-early[0]))
    notes = {"notes": note("warning", *warnings)} if warnings else {}
    return {"timing": table, "timing_nulls": pd.concat(nulls)} | notes


def encoding(problem: Problem, settings: TimingSettings) -> pd.DataFrame:
    """For each channel and time: the held-out variance that the embedding adds to the stimulus.

    Args:
        problem: Of one subject, with the embedding as its target.
    """
    residualised, rng = Residualised(problem), np.random.default_rng(problem.seed)
    folds, raw = (residualised.folds(settings.step_seconds, spaces) for spaces in (None, ()))
    true, left = (np.vstack([_centred(f, f.test) for f in both]) for both in (raw, folds))
    # The response to the stimulus is fitted without shrinkage, so judge it at its best scale.
    total, fitted = (np.maximum((part**2).sum(axis=0), 1e-20) for part in (true, true - left))
    baseline = np.maximum((true * (true - left)).sum(axis=0), 0) ** 2 / total / fitted
    gain = sum(map(_squares_removed, folds)) / total
    p = np.zeros(len(gain))
    for groups in clusterings(problem.target.types):
        flips = rng.choice([-1, 1], (1 + settings.n_shifts, groups.max() + 1))
        signs = flips.astype(np.float32)[:, groups]
        signs[0] = 1
        agreement = np.sum([_agreement(fold, signs) for fold in folds], axis=0)
        p = np.maximum(p, step_down_p(agreement[0], agreement[1:]))
    (own,) = problem.inputs.values()
    times = np.round(1000 * _bin_centres(settings, folds[0].windows.shape[2])).astype(int)
    return pd.DataFrame(
        {
            "channel": np.tile(own.signal.names, len(times)),
            "time_ms": np.repeat(times, len(own.signal.names)),
            "r2_baseline": baseline,
            "r2_gain": gain,
            "p_fwer": p,
            "significant": (p < settings.alpha) & (gain > 0),
            "not_controlled": problem.not_controlled,
        }
    )


def _bin_centres(settings: TimingSettings, n_bins: int) -> np.ndarray:
    return settings.span[1] - (np.arange(n_bins, 0, -1) - 0.5) * settings.step_seconds


def _centred(fold: Fold, rows: np.ndarray) -> np.ndarray:
    """(rows, times x channels)."""
    responses = as_features(fold.windows)[rows]
    return np.asarray(responses - responses.mean(axis=0))


def _solver(fold: Fold) -> np.ndarray:
    """(dimensions, training), whose product with the training responses is the ridge weights."""
    return pseudo_inverse(fold.code[fold.training], _PENALTY).astype(np.float32)


def _squares_removed(fold: Fold) -> np.ndarray:
    """(times x channels,) by how much the embedding lowers the test sum of squares."""
    true = _centred(fold, fold.test)
    predicted = fold.code[fold.test] @ (_solver(fold) @ _centred(fold, fold.training))
    return np.asarray((true**2 - (true - predicted) ** 2).sum(axis=0))


def _agreement(fold: Fold, signs: np.ndarray) -> np.ndarray:
    """(draws, times x channels): predicted times true, refitted with (draws, trials) signs."""
    sides = [
        (np.ascontiguousarray(code), rows, _centred(fold, rows))
        for code, rows in ((_solver(fold), fold.training), (fold.code[fold.test].T, fold.test))
    ]
    sums = []
    for some in np.split(signs, range(_DRAWS_AT_ONCE, len(signs), _DRAWS_AT_ONCE)):
        weights, true = (
            (some[:, None, rows] * code).reshape(-1, len(rows)) @ responses
            for code, rows, responses in sides
        )
        sums.append((weights * true).reshape(len(some), -1, true.shape[1]).sum(axis=1))
    return np.vstack(sums)
