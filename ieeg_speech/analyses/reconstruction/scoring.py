"""Score decoded speech on the test frames, and compare the models."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.config.reconstruction import ReconstructionSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stats.shifted import (
    paired_p,
    pseudo_values,
    shifted_correlations,
    standardised,
)
from ieeg_speech.stats.significance import block_interval, holm, permutation_p
from ieeg_speech.store.results import Results, note

_FEWEST_BLOCKS = 5
_LEAST_SECONDS = 2.0


def shared_test_frames(speech: Speech, decoded: dict[str, np.ndarray]) -> np.ndarray:
    """(frames,) the test frames that every model decoded, so that their scores can be paired."""
    known = [np.isfinite(values).all(axis=1) for values in decoded.values()]
    frames = np.logical_and.reduce([speech.test, *known])
    if frames.sum() < _LEAST_SECONDS * speech.rate:
        raise NotApplicable("Almost all of the test data is missing or marked as bad.")
    return np.asarray(frames)


def score_speech(
    speech: Speech, decoded: dict[str, np.ndarray], settings: ReconstructionSettings, seed: int
) -> Results:
    """`decoded` is {model: (frames, outputs)}."""
    rng, scores, pairs = np.random.default_rng(seed), [], []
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
            scores.append(row | _interval(per_frame[model], n_blocks, rng))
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


def corrected(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """Add `p_fwer` and `significant`. The rows of one metric are a family."""
    p_fwer = table.groupby("metric")["p"].transform(holm)
    return table.assign(p_fwer=p_fwer, significant=p_fwer < alpha)


def _scored(speech: Speech, test: np.ndarray) -> Iterator[tuple[str, str, np.ndarray]]:
    for target in dict.fromkeys(speech.targets.tolist()):
        for metric, frames in (("r", test), ("r_in_speech", test & speech.speaking)):
            if frames.sum() >= _LEAST_SECONDS * speech.rate:
                yield target, metric, frames


def _interval(per_frame: np.ndarray, n_blocks: int, rng: np.random.Generator) -> dict[str, float]:
    if n_blocks < _FEWEST_BLOCKS:
        return {}
    low, high = block_interval(per_frame, np.ones(len(per_frame)), rng, n_blocks)
    return {"ci_low": max(low, -1), "ci_high": min(high, 1)}
