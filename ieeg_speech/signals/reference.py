"""Re-referencing, as a matrix."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ieeg_speech.config.inputs import bare_name

Positions = Mapping[str, Sequence[float]]
_FEWEST_TO_AVERAGE = 8  # contacts
_FARTHEST_MM, _FARTHEST_STEPS = 20.0, 2.0


def chosen_reference(kind: str, n_contacts: int, n_good: int | None = None) -> str:
    """`auto` averages unless there are so few contacts that this would mix their signals.

    It goes by the montage, so that a bad contact in one run does not change that run's reference.
    """
    enough = n_contacts >= _FEWEST_TO_AVERAGE and (n_good or n_contacts) >= _FEWEST_TO_AVERAGE - 2
    return ("average" if enough else "none") if kind == "auto" else kind


def reference_matrix(
    names: list[str], kind: str, positions: Positions | None = None
) -> tuple[np.ndarray, list[str]]:
    """The (new, old) matrix that re-references good channels, and the new channels' names.

    Neighbours have the same name but for consecutive numbers, so no pair spans a bad contact.
    A Laplacian at the end of a shaft uses its one neighbour.

    Args:
        positions: In mm, of those contacts that have one. None takes the names as they are spelt.
    """
    identity = np.eye(len(names))
    if kind == "none":
        return identity, names
    if kind == "average":
        return (identity - 1 / len(names), names) if len(names) > 1 else (identity[:0], [])
    pairs = _consecutive(names)
    shown = names
    if positions is not None:
        bare = [bare_name(name) for name in names]
        if len(names) > 2 and len({name.partition("-")[2] for name in bare}) == 1:
            bare = [name.partition("-")[0] for name in bare]  # All name their recorded reference.
        if len(_consecutive(bare)) > len(pairs) and len(set(bare)) == len(bare):
            pairs, shown = _consecutive(bare), bare
        pairs = _adjacent(pairs, names, positions)
    rows = {}
    for row, name in enumerate(names):
        beside = [b for a, b in pairs if a == row]
        beside += [a for a, b in pairs if b == row and kind == "laplacian"]
        if beside:
            name = f"{shown[row]}-{shown[beside[0]]}" if kind == "bipolar" else name
            rows[name] = identity[row] - identity[beside].mean(axis=0)
    return np.array(list(rows.values())).reshape(len(rows), len(names)), list(rows)


def average_weights(levels: np.ndarray) -> np.ndarray:
    """(channels,) shares in the common average: less, the louder a channel is than most."""
    weights = np.minimum(np.nanmedian(levels) / np.where(levels > 0, levels, np.inf), 1) ** 2
    weights = weights if weights.sum() > 0 else np.ones(len(levels))
    return np.asarray(weights / weights.sum())


def _consecutive(names: list[str]) -> dict[tuple[int, int], str]:
    """{(row, row of the next contact): shaft}"""
    matches = (re.fullmatch(r"(.*?)(\d+)", name) for name in names)
    rows = {(match[1], int(match[2])): row for row, match in enumerate(matches) if match}
    return {(row, rows[s, n + 1]): s for (s, n), row in rows.items() if (s, n + 1) in rows}


def _adjacent(
    pairs: dict[tuple[int, int], str], names: list[str], positions: Positions
) -> dict[tuple[int, int], str]:
    """On a grid, the contact after the end of a row lies on the far side."""
    places = np.array([positions.get(name, [np.nan] * 3) for name in names])
    gaps = {pair: float(np.linalg.norm(places[pair[0]] - places[pair[1]])) for pair in pairs}
    known = {pair: gap for pair, gap in gaps.items() if gap > 0}

    def limit(shaft: str) -> float:
        usual = float(np.median([gap for pair, gap in known.items() if pairs[pair] == shaft]))
        return min(_FARTHEST_STEPS * usual, _FARTHEST_MM)

    return {p: shaft for p, shaft in pairs.items() if p not in known or known[p] <= limit(shaft)}
