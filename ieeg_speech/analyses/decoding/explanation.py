"""Name what suffices to explain a result that fails its control."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ieeg_speech.analyses.decoding import linear
from ieeg_speech.analyses.decoding.cleaned import Cleaned, Split
from ieeg_speech.stats.verdicts import UNDETERMINED

IDENTITY = "word identity"
GONE = 0.05  # p from which nothing is left of a result
_CLEAR_DROP = 2.0  # standard deviations
_FOLLOWED = 5.0  # held-out variance that a space predicts in a channel, times the number of words


def explanation(
    cleaned: Cleaned,
    splits_without: Callable[[tuple[str, ...]], list[Split]],
    z_without: Callable[[str], float],
    z: float,
) -> str:
    """The fewest spaces without which the linear decoder finds nothing, or word identity.

    A weak result is lost whatever is taken out. So a space is blamed only if the brain follows it,
    and word identity only if the result falls by more than the loss of trials accounts for.

    Args:
        z_without: Gives the z of the result on all words, once the signal has lost one space.
        z: Of the result without any control.
    """

    def p_without(spaces: tuple[str, ...]) -> float:
        return linear.beyond(cleaned, splits_without(spaces))[1]

    whole = _squares(splits_without(()))
    gains = {s: np.max(1 - _squares(splits_without((s,))) / whole) for s in cleaned.spaces}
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


def _squares(splits: list[Split]) -> np.ndarray:
    """(channels,) the held-out windows' sum of squares."""
    squares = sum(len(s.test) * s.windows[s.test].var(axis=0).sum(axis=1) for s in splits)
    return np.asarray(np.maximum(squares, 1e-30))
