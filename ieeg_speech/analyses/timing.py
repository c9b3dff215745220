"""When and where: decoding against time from word onset, and encoding models per channel."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding import linear
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.scoring import trial_scores
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.windows import Windows
from ieeg_speech.config.decoding import DecodingSettings, WindowSettings
from ieeg_speech.config.trust import TimingSettings
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.pca import PCA
from ieeg_speech.signals.scaling import standardise_runs
from ieeg_speech.stats.folds import circular_shifts
from ieeg_speech.stats.significance import block_interval, permutation_p
from ieeg_speech.store.progress import progress
from ieeg_speech.store.signal import Signal

_CONTEXT = 3  # bins to each side, in which the baseline knows the envelope and the word rate
_PENALTY = 0.1  # per training word, on embedding components whose mean variance is 1


def timing_problem(
    words: pd.DataFrame,
    signal: Input,
    meanings: WordValues | None,
    decoding: DecodingSettings,
    settings: TimingSettings,
    seed: int,
) -> Problem:
    """One subject's strict problem, with a window over the whole span."""
    windows = WindowSettings(syllables=settings.span, meaning=settings.span)
    decoding = decoding.model_copy(update={"windows": windows})
    if meanings is not None and not meanings.classes:
        components = PCA.fit(meanings.values, settings.components).encode(meanings.values)
        meanings = replace(meanings, values=components)
    trials = Trials.from_words(words, decoding)
    return Problem(trials, dict.fromkeys(trials.words, signal), meanings, "strict", decoding, seed)


def time_course(problem: Problem, settings: TimingSettings) -> pd.DataFrame:
    """The linear decoder at each time point. `p_fwer` uses each shift's peak over time."""
    rng = np.random.default_rng(problem.seed)
    shifts = circular_shifts(len(problem.trials), settings.n_shifts, rng)
    folds = list(problem.folds(settings.step_seconds))
    times = _bin_centres(settings, folds[0].windows.shape[2])[1:] - settings.step_seconds / 2
    rows, nulls = [], []
    for at, time in enumerate(progress(times, "time points")):
        narrow = (replace(fold, windows=fold.windows[:, :, at : at + 2]) for fold in folds)
        (tested,), null = linear.cross_validate(problem, narrow, [problem.target], shifts)
        scores = trial_scores(tested, problem.metric)
        interval = block_interval(scores, problem.weights, rng)
        rows.append((round(1000 * time), problem.weights @ scores, *interval))
        nulls.append(null)
    table = pd.DataFrame(rows, columns=["time_ms", "score", "ci_low", "ci_high"])
    peaks = np.max(nulls, axis=0)
    p = permutation_p(table["score"].to_numpy(), peaks[:, None])
    return table.assign(
        metric=problem.metric,
        chance=np.mean(nulls),
        null_limit=np.quantile(peaks, 1 - settings.alpha),
        p_fwer=p,
        significant=p < settings.alpha,
    )


def encoding(
    problem: Problem,
    words: pd.DataFrame,
    signal: Signal,
    envelope: Signal,
    settings: TimingSettings,
) -> pd.DataFrame:
    """For each channel and time: the cross-validated variance that the embedding adds.

    The baseline knows the envelope and the word rate around that time, and the word's duration.
    The null refits with the embeddings shifted against the words; `p_fwer` uses each shift's peak
    over all channels and times.

    Args:
        problem: With the embedding as its target.
        words: The subject's whole word table, stop words included.
        envelope: On the same rate and runs as `signal`.
    """
    shifts = circular_shifts(
        len(problem.trials), settings.n_shifts, np.random.default_rng(problem.seed)
    )
    context = _context(problem, words, envelope, settings.step_seconds)
    spoken = problem.trials.first
    duration = (spoken["offset"] - spoken["onset"]).to_numpy()
    vectors = problem.target.values / np.sqrt(problem.target.values.var(axis=0).mean())
    total = unexplained = gains = np.zeros(())
    for fold in problem.folds(settings.step_seconds):
        sums = []
        for at in range(fold.windows.shape[2]):
            nearby = context[:, :, at : at + 2 * _CONTEXT + 1].reshape(len(duration), -1)
            baseline = np.column_stack([np.ones(len(duration)), duration, duration**2, nearby])
            response = fold.windows[:, :, at].astype(float)
            sums.append(
                _squares(response, baseline, vectors, np.r_[0, shifts], fold.training, fold.test)
            )
        fold_total, fold_unexplained, fold_gains = map(np.array, zip(*sums, strict=True))
        total, unexplained, gains = (
            total + fold_total,
            unexplained + fold_unexplained,
            gains + fold_gains,
        )
    gains = gains / np.maximum(total, 1e-30)[:, None]  # (times, 1 + shifts, channels)
    p = permutation_p(gains[:, 0].ravel(), gains[:, 1:].max(axis=(0, 2))[:, None])
    times = np.round(1000 * _bin_centres(settings, len(total))).astype(int)
    return pd.DataFrame(
        {
            "channel": np.tile(signal.names, len(times)),
            "time_ms": np.repeat(times, len(signal.names)),
            "r2_baseline": (1 - unexplained / np.maximum(total, 1e-30)).ravel(),
            "r2_gain": gains[:, 0].ravel(),
            "p_fwer": p,
            "significant": (p < settings.alpha) & (gains[:, 0].ravel() > 0),
        }
    )


def _bin_centres(settings: TimingSettings, n_bins: int) -> np.ndarray:
    return settings.span[1] - (np.arange(n_bins, 0, -1) - 0.5) * settings.step_seconds


def _context(problem: Problem, words: pd.DataFrame, envelope: Signal, step: float) -> np.ndarray:
    """(trials, 2, bins + 2 x _CONTEXT): the envelope and the rate of word onsets."""
    margin = int(np.ceil((_CONTEXT + 1) * step * envelope.rate))
    tracks = np.pad(standardise_runs(envelope).data, ((0, 1), (margin, margin)))
    run_starts = {run: span.start for run, span in envelope.spans().items()}
    onsets = (words["recording"].map(run_starts) + words["onset"] * envelope.rate).to_numpy(int)
    np.add.at(tracks[1], (onsets + margin).clip(0, tracks.shape[1] - 1), 1)
    delay, windows = margin / envelope.rate, problem.windows
    wide = Windows(
        windows.starts + delay - _CONTEXT * step, windows.stops + delay + _CONTEXT * step
    )
    return wide.cut([tracks], [envelope.rate], step)[0]


def _squares(
    response: np.ndarray,
    baseline: np.ndarray,
    vectors: np.ndarray,
    shifts: np.ndarray,
    training: np.ndarray,
    test: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Test sums of squares: in all, left by the baseline, and (shifts, channels) then removed.

    Taking the baseline out of both sides first equals one regression on everything.
    """
    solver = np.linalg.pinv(baseline[training])
    residual = response - baseline @ (solver @ response[training])
    trained_on, tested_on = residual[training], residual[test]
    left = (tested_on**2).sum(axis=0)
    penalty = _PENALTY * len(training) * np.eye(vectors.shape[1])
    gains = np.empty((len(shifts), response.shape[1]))
    for gain, shift in zip(gains, shifts, strict=True):
        shifted = np.roll(vectors, shift, axis=0)
        extra = shifted - baseline @ (solver @ shifted[training])
        known = extra[training]
        weights = np.linalg.solve(known.T @ known + penalty, known.T @ trained_on)
        gain[:] = left - ((tested_on - extra[test] @ weights) ** 2).sum(axis=0)
    return ((response[test] - response[training].mean(axis=0)) ** 2).sum(axis=0), left, gains
