"""Score decoded speech on the test frames, and compare the models."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats import intervals
from ieeg_speech.stats.corrections import holm, permutation_p
from ieeg_speech.stats.lagged import correlation
from ieeg_speech.stats.shifted import paired_p, pseudo_values, shifted_correlations, standardised
from ieeg_speech.store.results import Results, note

TOO_SHORT, HIGH_SCORE = "too short", "high score"
# Above this, r varies less with the brain's noise than with the rare long pauses that the test
# data happen to hold, and a test set without any cannot show that.
_HIGH_R = 0.5
_FEWEST_BLOCKS = intervals.LONG_BLOCKS
_LEAST_SECONDS = 2.0


def shared_test_frames(speech: Speech, decoded: dict[str, np.ndarray]) -> np.ndarray:
    """(frames,) the test frames that every model decoded, so that their scores can be paired."""
    known = [np.isfinite(values).all(axis=1) for values in decoded.values()]
    frames = np.logical_and.reduce([speech.test, *known])
    if frames.sum() < _LEAST_SECONDS * speech.rate:
        raise NotApplicable("Almost all of the test data is missing or marked as bad.")
    return np.asarray(frames)


def score_speech(
    speech: Speech, decoded: dict[str, np.ndarray], settings: ReconstructionSettings
) -> Results:
    """`decoded` is {model: (frames, outputs)}."""
    scores, pairs = [], []
    for target, metric, frames in _scored(speech, shared_test_frames(speech, decoded)):
        cells, runs = np.ix_(frames, speech.targets == target), speech.runs[frames]
        true, seconds = standardised(speech.values[cells], runs), frames.sum() / speech.rate
        n_blocks = min(int(seconds / settings.block_seconds), frames.sum())
        labels, per_frame = {"target": target, "metric": metric}, {}
        for model, values in decoded.items():
            guess = standardised(values[cells], runs)
            shifted, per_frame[model] = (
                shifted_correlations(guess, true, runs),
                pseudo_values(guess, true),
            )
            row = {"model": model, **labels, **against_shifts(shifted), "test_seconds": seconds}
            scores.append(row | r_interval(guess, true, n_blocks))
        for other, model in combinations(decoded, 2):
            gain = per_frame[model] - per_frame[other]
            p = paired_p(gain, n_blocks) if n_blocks >= _FEWEST_BLOCKS else np.nan
            row = {"model": model, "other": other, **labels, "difference": gain.mean(), "p": p}
            pairs.append(row | {"n_blocks": n_blocks})

    results = {"reconstruction": corrected(pd.DataFrame(scores), settings.alpha)}
    if pairs:
        results["reconstruction_comparisons"] = corrected(pd.DataFrame(pairs), settings.alpha)
    if short := sorted({str(row["metric"]) for row in scores if "ci_low" not in row}):
        text = f"Under {_FEWEST_BLOCKS} blocks of test data: no interval or paired test for "
        results["notes"] = note("info", text + " and ".join(short) + ".")
    return results


def against_shifts(shifted: np.ndarray) -> dict[str, float]:
    """`score`, `chance` and `p` from (shifts,) scores, of which the first is the unshifted one."""
    score, null = shifted[0], shifted[1:]
    chance = round(shifted.mean(), 12) + 0.0  # For r it is zero but for rounding.
    return {"score": score, "chance": chance, "p": float(permutation_p(score, null))}


def r_interval(guess: np.ndarray, true: np.ndarray, n_blocks: int) -> dict[str, float | str | None]:
    """`ci_low`, `ci_high` and `ci_caveat` for the mean r of two (frames, outputs)."""
    if n_blocks < _FEWEST_BLOCKS:
        return {"ci_caveat": TOO_SHORT}

    def mean_r(sums: np.ndarray) -> np.ndarray:
        return np.asarray(correlation(sums).mean(axis=-1))

    factors = combinations_with_replacement((np.ones_like(true), guess, true), 2)
    n, x, y, xx, xy, yy = (intervals.in_blocks((a * b)[None])[0] for a, b in factors)
    sums = np.stack([n, x, y, xx, yy, xy])
    low, high = intervals.correlation_interval(mean_r, sums)
    caveat = HIGH_SCORE if mean_r(sums.sum(axis=1)) > _HIGH_R else None
    return {"ci_low": float(low), "ci_high": float(high), "ci_caveat": caveat}


def corrected(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """Add `p_fwer` and `significant`. The rows of one metric are a family."""
    p_fwer = table.groupby("metric")["p"].transform(holm)
    return table.assign(p_fwer=p_fwer, significant=p_fwer < alpha)


def _scored(speech: Speech, test: np.ndarray) -> Iterator[tuple[str, str, np.ndarray]]:
    for target in dict.fromkeys(speech.targets.tolist()):
        for metric, frames in (("r", test), ("r_in_speech", test & speech.speaking)):
            if frames.sum() >= _LEAST_SECONDS * speech.rate:
                yield target, metric, frames
