"""Name what suffices to explain a result that fails its control."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtri

from ieeg_speech.analyses.decoding.cleaned import Cleaned
from ieeg_speech.stats.verdicts import UNDETERMINED

Spaces = tuple[str, ...]
IDENTITY = "word identity"
GONE = 0.05  # p from which nothing is left of a result
_BARELY_LEFT = GONE / 10  # From this p on, any removal may tip a result over by chance.
_CLEAR_DROP = 2.0  # standard deviations
_FOLLOWED = 5.0  # held-out variance that a space predicts in a channel, times the number of words


def explanation(
    cleaned: Cleaned,
    p_without: Callable[[Spaces], float],
    squares_without: Callable[[Spaces], np.ndarray],
    z_without: Callable[[str], float],
    z: float,
) -> str:
    """A few spaces without which the linear decoder finds nothing, or word identity.

    A weak result is lost whatever is taken out. So a space is blamed only if the brain follows it,
    and word identity only if the result falls by more than the loss of trials accounts for.

    Args:
        p_without: Gives the linear decoder's p on unseen words, without some spaces.
        squares_without: Gives the (channels,) held-out sums of squares without them.
        z_without: Gives the z of the result on all words, once the signal has lost one space.
        z: Of the result without any control.
    """
    whole = np.maximum(squares_without(()), 1e-30)

    def gain(space: str, beyond: Spaces = ()) -> float:
        before, after = (np.maximum(squares_without(s), 1e-30) for s in (beyond, (*beyond, space)))
        return float(np.max((before - after) / whole))

    least = _FOLLOWED / len(cleaned.problem.trials)
    followed = [space for space in cleaned.spaces if gain(space) > least]
    if (p := p_without(())) >= _BARELY_LEFT:
        # Mostly words that recur are told apart, but that may be by their phonemes, say.
        for *earlier, space in _growing_sets(followed, gain):
            if gain(space, tuple(earlier)) <= least:
                break
            if z_without(space) < min(_CLEAR_DROP, z / 2):
                return space
    if p < GONE:
        needed = _needed(_growing_sets(followed, gain), lambda spaces: p_without(spaces) >= GONE)
        return ", ".join(needed) or UNDETERMINED
    drop = z * np.sqrt(cleaned.share_of_pairs()) + ndtri(min(p, 0.5))
    return IDENTITY if drop > _CLEAR_DROP else UNDETERMINED


def _needed(sets: Iterator[Spaces], suffice: Callable[[Spaces], bool]) -> Spaces:
    """The first set that suffices, without what it can spare.

    What the brain follows most need not be what gives the target away.
    """
    needed = next(filter(suffice, sets), ())
    for space in reversed(needed[:-1]):
        if suffice(others := tuple(other for other in needed if other != space)):
            needed = others
    return needed


def _growing_sets(spaces: list[str], gain: Callable[[str, Spaces], float]) -> Iterator[Spaces]:
    """Each adds the space that predicts most beyond those before it.

    Ranked alone, a space's lookalikes would come before the next thing that the brain follows.
    """
    chosen: Spaces = ()
    gains = dict.fromkeys(spaces, np.inf)
    while gains:
        # Gains seldom rise as the set grows, so one is only brought up to date while it leads.
        updated = set()
        while (best := max(gains, key=gains.__getitem__)) not in updated:
            gains[best] = gain(best, chosen)
            updated.add(best)
        del gains[best]
        chosen += (best,)
        yield chosen
