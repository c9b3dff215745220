"""Name what suffices to explain a result that fails its control."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ieeg_speech.analyses.decoding.cleaned import Cleaned
from ieeg_speech.stats.verdicts import UNDETERMINED

Spaces = tuple[str, ...]
IDENTITY = "word identity"
GONE = 0.05  # p from which nothing is left of a result
_CLEAR_DROP = 2.0  # standard deviations
_FOLLOWED = 5.0  # held-out variance that a space predicts in a channel, times the number of words


def explanation(
    cleaned: Cleaned,
    p_without: Callable[[Spaces], float],
    squares_without: Callable[[Spaces], np.ndarray],
    z_without: Callable[[str], float],
    z: float,
) -> str:
    """The fewest spaces without which the linear decoder finds nothing, or word identity.

    A weak result is lost whatever is taken out. So a space is blamed only if the brain follows it,
    and word identity only if the result falls by more than the loss of trials accounts for.

    Args:
        p_without: Gives the linear decoder's p on unseen words, without some spaces.
        squares_without: Gives the (channels,) held-out sums of squares without them.
        z_without: Gives the z of the result on all words, once the signal has lost one space.
        z: Of the result without any control.
    """
    squares = {s: np.maximum(squares_without((s,)), 1e-30) for s in cleaned.spaces}
    whole = np.maximum(squares_without(()), 1e-30)
    gains = {space: np.max(1 - left / whole) for space, left in squares.items()}
    least = _FOLLOWED / len(cleaned.problem.trials)
    followed = sorted((s for s in gains if gains[s] > least), key=lambda s: -gains[s])
    p = p_without(())
    if p >= GONE and z * np.sqrt(cleaned.share_of_pairs()) + ndtri(min(p, 0.5)) > _CLEAR_DROP:
        # Only words that recur are told apart, but that may be by their phonemes, say.
        return next((space for space in followed[:1] if z_without(space) < _CLEAR_DROP), IDENTITY)
    together = [tuple(followed[:count]) for count in range(2, len(followed) + 1)]
    for spaces in [*((space,) for space in followed), *together]:
        if p_without(spaces) >= GONE:
            return ", ".join(spaces)
    return UNDETERMINED
