"""Name what suffices to explain a result that fails its control."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from scipy.special import ndtri

from ieeg_speech.analyses.decoding.residualised import Residualised
from ieeg_speech.inference.cross_validation import ridge_smoother, shift_test
from ieeg_speech.inference.evidence import FAILED
from ieeg_speech.stats.nulls import circular_shifts
from ieeg_speech.stats.verdicts import UNDETERMINED

Spaces = tuple[str, ...]
IDENTITY = "word identity"
_MARGINAL_P = FAILED / 10  # From here on, removing any space may make a result fail by chance.
_CLEAR_DROP = 2.0  # standard deviations
_LEAST_R2 = 5.0  # held-out variance that a space must predict in a channel, times the words


def explanations(
    residualised: Residualised, bin_seconds: float, failed: Sequence[tuple[slice, float]]
) -> list[str]:
    """For each span of bins, with the z of its uncontrolled result: some spaces, or word identity.

    A weak result is lost whatever is taken out. So a space is blamed only if the brain follows it,
    and word identity only if the result falls by more than the loss of trials accounts for.
    """
    problem, found = residualised.problem, dict[frozenset[str], dict[int, float]]()

    def p_without(spaces: Spaces, at: int) -> float:
        """On unseen words. The spans that are still to come share the slow residualising."""
        if (key := frozenset(spaces)) not in found:
            spans, enough = [span for span, _ in failed[at:]], FAILED if spaces else _MARGINAL_P
            controls = residualised.controls(bin_seconds, spans, key, enough=enough)
            found[key] = {number: control.p for number, control in enumerate(controls, start=at)}
        return found[key][at]

    @cache
    def squares_without(spaces: frozenset[str]) -> np.ndarray:
        """(channels, bins) the test windows' residual sum of squares."""
        squares = []
        for number, (_, test) in residualised.splits.items():
            response = problem.features.response(number, bin_seconds, spaces, test) if spaces else 0
            residuals = problem.fold(number, bin_seconds).windows[test] - response
            squares.append(len(test) * residuals.var(axis=0))
        return np.asarray(np.sum(squares, axis=0))

    def z_without(space: str, span: slice) -> float:
        """On all words, with only the signal residualised."""
        smoothers = [ridge_smoother(f.part(span)) for f in problem.folds(bin_seconds, [space])]
        rng = np.random.default_rng(problem.seed)
        shifts = circular_shifts(len(problem.trials), problem.settings.n_shifts, rng)
        return shift_test(smoothers, problem.target.code(), shifts).z

    def explanation(at: int, span: slice, z: float) -> str:
        def gain(space: str, beyond: Sequence[str] = ()) -> float:
            """The most variance that it adds in any channel."""
            whole, before, after = (
                np.maximum(squares_without(frozenset(spaces))[:, span].sum(axis=1), 1e-30)
                for spaces in ((), beyond, (*beyond, space))
            )
            return float(np.max((before - after) / whole))

        least = _LEAST_R2 / len(problem.trials)
        followed = [space for space in residualised.spaces if gain(space) > least]
        if (p := p_without((), at)) >= _MARGINAL_P:
            # Mostly words that recur are told apart, but that may be by their phonemes, say.
            for *_, space in _forward_selection(followed, gain, least):
                if z_without(space, span) < min(_CLEAR_DROP, z / 2):
                    return space
        if p < FAILED:
            sets = _forward_selection(followed, gain, least)
            needed = _needed(sets, lambda spaces: p_without(spaces, at) >= FAILED)
            return ", ".join(needed) or UNDETERMINED
        # z grows with the root of the number of pairs of a training and a test trial.
        kept, every = (
            sum(len(training) * len(test) for training, test in splits.values())
            for splits in (residualised.splits, problem.splits)
        )
        drop = z * np.sqrt(kept / every) + ndtri(min(p, 0.5))
        return IDENTITY if drop > _CLEAR_DROP else UNDETERMINED

    return [explanation(at, span, z) for at, (span, z) in enumerate(failed)]


def _needed(sets: Iterator[Spaces], suffice: Callable[[Spaces], bool]) -> Spaces:
    """The first set that suffices, without the spaces that it does not need.

    What the brain follows most need not be what gives the target away.
    """
    needed = next(filter(suffice, sets), ())
    for space in reversed(needed[:-1]):
        if suffice(others := tuple(other for other in needed if other != space)):
            needed = others
    return needed


def _forward_selection(
    spaces: list[str], gain: Callable[[str, Spaces], float], least: float
) -> Iterator[Spaces]:
    """Each adds the space that predicts most beyond those before it, while that exceeds `least`.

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
        if gains.pop(best) <= least:
            return
        chosen += (best,)
        yield chosen
