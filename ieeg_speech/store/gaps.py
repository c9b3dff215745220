"""What becomes of a gap that only some channels have.

Left as it is, it costs all channels that time. Filled, it counts as data. That is harmless for one
or two gaps, but those that recur can follow the trials, as marks of speech artefacts do, and would
then pass for a response.
"""

from collections.abc import Iterator

import numpy as np

_RECURRING = 3  # gaps in a run
_AFFORDABLE = 1 / 3  # of a run
_REACH = 0.5  # seconds to each side, since a gap costs every window that it touches


def fill_gaps(run: np.ndarray, rate: float, for_ranks: bool) -> None:
    """Give gaps in (channels, samples) their channel's median, unless all must lose them."""
    shared = _in_most(run) if for_ranks else lost_to_all(run, rate)
    for channel in run:
        if (gaps := np.isnan(channel) & ~shared).any() and np.isfinite(channel).any():
            channel[gaps] = np.nanmedian(channel)


def lost_to_all(run: np.ndarray, rate: float) -> np.ndarray:
    """(samples,) True in the gaps of most channels, and in those of a few that recur."""
    shared = _in_most(run)
    for _, gaps, affordable in _recurring(run, rate, ~shared):
        shared |= gaps & affordable
    return shared


def too_costly(run: np.ndarray, rate: float) -> list[int]:
    """The channels whose gaps recur, and are filled all the same."""
    recurring = _recurring(run, rate, ~_in_most(run))
    return sorted(number for number, _, affordable in recurring if not affordable)


def _in_most(run: np.ndarray) -> np.ndarray:
    return np.asarray(sum(np.isnan(channel) for channel in run) > len(run) / 2)


def _recurring(
    run: np.ndarray, rate: float, in_few: np.ndarray
) -> Iterator[tuple[int, np.ndarray, bool]]:
    """Each such channel, its (samples,) gaps, and whether all can lose them. Most gaps first."""
    reach = round(_REACH * rate)
    edges = [
        np.flatnonzero(np.diff(np.isnan(channel) & in_few, prepend=False, append=False))
        for channel in run
    ]
    lost = np.zeros(run.shape[1], dtype=bool)
    for number in sorted(range(len(run)), key=lambda number: -len(edges[number])):
        if len(edges[number]) < 2 * _RECURRING:
            break
        with_these = lost.copy()
        for start, stop in edges[number].reshape(-1, 2):
            with_these[max(start - reach, 0) : stop + reach] = True
        if affordable := bool(with_these.mean() <= _AFFORDABLE):
            lost = with_these
        yield number, np.isnan(run[number]), affordable
