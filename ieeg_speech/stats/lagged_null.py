"""The null of a peak lagged correlation: block shuffles where they will do, or else shifts."""

from dataclasses import dataclass

import numpy as np

from ieeg_speech.stats import circular, lagged

BLOCKS, JOINT, SEPARATE = "block shuffles", "circular shifts", "circular shifts per run"
FEWEST_BLOCKS = 10
_SHORTEST_BLOCK_SECONDS = 10.0
_LEAST_KEPT = 0.95  # A tenth less variance would already double the tail that a family reaches.


@dataclass(frozen=True)
class Null:
    """Peaks over lags, on the scale of a correlation.

    Attributes:
        kind: `BLOCKS`, `JOINT` or `SEPARATE`.
        peaks: (1 + draws, channels). The first row is the data as they are.
        block: The length of the blocks in samples, if there are any.
    """

    kind: str
    peaks: np.ndarray
    block: int | None = None


def candidate_blocks(n_samples: int, rate: float) -> list[int]:
    """Block lengths in samples, each twice the last, as long as enough blocks remain."""
    lengths = [max(round(_SHORTEST_BLOCK_SECONDS * rate), 1)]
    while FEWEST_BLOCKS * lengths[-1] <= n_samples:
        lengths.append(2 * lengths[-1])
    return lengths[:-1]


def sufficient_block(lengths: list[int], kept: np.ndarray) -> int | None:
    """The shortest that serves every channel, by (lengths, channels) `circular.variance_kept`."""
    enough = (kept >= _LEAST_KEPT).all(axis=1)
    return lengths[enough.argmax()] if enough.any() else None


def from_blocks(
    ranks: lagged.Ranks,
    lags: np.ndarray,
    positive: bool,
    n_draws: int,
    rng: np.random.Generator,
    length: int,
) -> Null | None:
    """Shuffles of blocks of `length` samples. None if there are too few."""
    if len(ranks.target) < FEWEST_BLOCKS * length:
        return None
    blocks = lagged.cut_into_blocks(ranks, length, lags)
    in_order = np.arange(len(blocks.present))
    orders = np.vstack([in_order, rng.permuted(np.tile(in_order, (n_draws, 1)), axis=1)])
    peaks = lagged.shuffled_peaks(blocks, orders, positive)
    return Null(BLOCKS, peaks / np.sqrt(len(ranks.target)), length)


def from_shifts(
    ranks: lagged.Ranks,
    lags: np.ndarray,
    positive: bool,
    n_draws: int,
    rng: np.random.Generator,
    alpha: float,
) -> Null | None:
    """At most `n_draws` circular shifts. None if the data hold too few for a p below alpha."""
    lengths = np.array([span.stop - span.start for span in ranks.spans()])
    # Shifts that are closer than the range of lags would find the same peak again.
    distinct = lengths // (2 * lags[-1] + 1)
    if distinct.max() * alpha > 1:
        kind, shifts = JOINT, circular.joint_shifts(lengths, min(distinct.max(), 1 + n_draws))
    elif distinct.sum() * alpha > 1:
        kind, shifts = SEPARATE, circular.separate_shifts(lengths, 1 + n_draws, rng)
    else:
        return None
    return Null(kind, circular.shifted_peaks(ranks, shifts, lags, positive))
