"""Stretches in which a channel holds one value: unplugged, dropped out or saturated."""

import numpy as np

_BY_CHANCE = 1e-9
_LONGEST = 2.0  # seconds that any channel may hold a value
_SHORTEST = 0.02
_VOLTAGE_RATE = 250.0  # Hz; slower channels are features, which may have been clipped on purpose


def shortest_holds(probes: list[np.ndarray], rate: float) -> np.ndarray:
    """(channels,) samples from which a held value is no chance, from (channels, samples) pieces.

    A coarsely quantised channel repeats itself often, and needs a longer stretch. One that is
    flat in every piece gets infinity: it is a bad channel, not a channel with gaps.
    """
    repeats = np.array([(piece[:, 1:] == piece[:, :-1]).mean(axis=1) for piece in probes]).T
    alive = np.array([np.median(row[row < 0.9]) if (row < 0.9).any() else 1 for row in repeats])
    # The root, since repeats crowd where a slow wave turns.
    needed = np.log(_BY_CHANCE) / np.log(np.sqrt(alive.clip(1e-4, 0.9)))
    shortest = _SHORTEST if rate >= _VOLTAGE_RATE else _LONGEST
    return np.where(alive < 1, needed.clip(shortest * rate, max(_LONGEST * rate, 5)), np.inf)


def mask_held(data: np.ndarray, shortest: np.ndarray) -> None:
    """Set such stretches of (channels, samples) to NaN, in place."""
    # Any such stretch holds three of these samples, which spares most channels a closer look.
    few = data[:, :: max(int(shortest.min(initial=data.shape[1])) // 3, 1)]
    suspects = ((few[:, 2:] == few[:, 1:-1]) & (few[:, 1:-1] == few[:, :-2])).any(axis=1)
    for row in np.flatnonzero(suspects):
        same = data[row, 1:] == data[row, :-1]
        runs = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2)
        for first, last in runs[runs[:, 1] - runs[:, 0] + 1 >= shortest[row]]:
            data[row, first : last + 1] = np.nan
