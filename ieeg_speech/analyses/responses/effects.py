"""From a comparison to each channel's effect, latencies and p."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.responses.comparisons import Comparison
from ieeg_speech.analyses.responses.epochs import Epochs
from ieeg_speech.stats import intervals
from ieeg_speech.stats.corrections import permutation_p, step_down_p
from ieeg_speech.stats.peaks import peak_interval

BRIEF, _SUSTAINED = 0.1, 0.4  # seconds over which a response is averaged
_ONSET_SHARE = 0.25
_INTERVAL_DRAWS = 400
_FEWEST_TO_TELL = 10  # blocks


def effects(
    epochs: Epochs, comparison: Comparison, alpha: float, rng: np.random.Generator
) -> pd.DataFrame:
    """A row per channel."""
    sums, weights, window = comparison.sums, comparison.weights, epochs.in_window
    effect, channels = sums.sum(axis=0) / weights.sum(), np.arange(sums.shape[2])
    means = np.vstack([epochs.smoothing(seconds, window)[::2] for seconds in (BRIEF, _SUSTAINED)])
    drawn = means @ np.concatenate([effect[None], comparison.null], dtype=np.float32)
    spread = np.sqrt((drawn**2).mean(axis=0))
    drawn /= np.where(spread > 0, spread, np.inf)
    heights, sign = (
        np.abs(drawn).max(axis=1),
        np.sign(drawn[0, np.abs(drawn[0]).argmax(0), channels]),
    )
    widening = _widening(means @ sums)
    heights[0] /= widening
    p = permutation_p(heights[0], heights[1:])
    p_fwer = np.maximum(step_down_p(heights[0], heights[1:]), p)

    smooth = epochs.smoothing(BRIEF)
    profiles, errors = mean_and_errors(smooth @ sums, weights)
    errors = (errors if comparison.errors is None else smooth @ comparison.errors) * widening
    draws, rows = rng.normal(size=(len(errors), _INTERVAL_DRAWS)), []
    for channel, own in enumerate(np.where(sign, sign, 1)):
        upright = own * profiles[:, channel]
        peak = np.flatnonzero(window)[upright[window].argmax()]
        ends = np.full(2, np.nan)
        if len(errors) > 1:
            one_sided = upright[peak] < np.abs(upright[window]).max()
            ends[:] = peak_interval(upright[window], errors[:, window, channel], draws, one_sided)
        onset = _onset(epochs.times, upright, peak) if p_fwer[channel] < alpha else np.nan
        rows.append((profiles[peak, channel], *sorted(own * ends), onset, epochs.times[peak]))
    table = pd.DataFrame(rows, columns=["effect", "ci_low", "ci_high", "onset_ms", "peak_ms"])
    table[["onset_ms", "peak_ms"]] = (1000 * table[["onset_ms", "peak_ms"]]).round()
    tested = {"p": p, "p_fwer": p_fwer, "significant": p_fwer < alpha}
    return table.assign(**tested, mean_effect=effect[window].mean(axis=0))


def _widening(sums: np.ndarray) -> np.ndarray:
    """(channels,) what the error grows by where (blocks, times, channels) are like the next.

    The null takes blocks to be independent, but a rhythm near the trials' pace outlasts them.
    A true response may grow or fade, so only what lacks its shape counts.
    """
    if len(sums) < _FEWEST_TO_TELL:
        return np.ones(sums.shape[-1])
    shape = sums.sum(axis=0)
    shape = shape / np.linalg.norm(shape, axis=0).clip(1e-30)
    residuals = sums - shape * (sums * shape).sum(axis=1, keepdims=True)
    energy = (residuals**2).sum(axis=(0, 1))
    alike = (residuals[1:] * residuals[:-1]).sum(axis=(0, 1)) / np.where(energy > 0, energy, 1)
    alike = (alike + (1 + 3 * alike) / len(residuals)).clip(0, 0.9)  # less a short series' bias
    return np.asarray(np.sqrt((1 + alike) / (1 - alike)))


def mean_and_errors(sums: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(times, channels) and the jackknife's (blocks, times, channels), of sums over weights."""
    terms = np.stack(np.broadcast_arrays(sums, weights[:, None, None]))
    if len(weights) < 2:
        return sums[0] / weights[0], sums * np.nan
    terms = intervals.in_blocks(terms, min(len(weights), intervals.MOST_BLOCKS))
    return intervals.jackknife(lambda total: total[0] / total[1], terms)


def _onset(times: np.ndarray, profile: np.ndarray, peak: int) -> float:
    """When the rise to the peak passes a share of it. That depends little on the trials' number."""
    level = _ONSET_SHARE * profile[peak]
    below = np.flatnonzero(profile[:peak] < level)
    if not len(below):
        return np.nan
    rise = slice(below[-1], below[-1] + 2)
    return float(np.interp(level, profile[rise], times[rise]))
