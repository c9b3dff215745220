"""Write timed words as a TextGrid."""

import pandas as pd
from praatio import textgrid

from ieeg_speech.store.files import PathLike, atomic


def write_textgrid(path: PathLike, words: pd.DataFrame, duration: float) -> None:
    """`words` has `word`, `onset` and `offset`, in order and without overlaps."""
    write_tiers(path, {"words": words.assign(text=words["word"])}, duration)


def write_tiers(path: PathLike, tiers: dict[str, pd.DataFrame], duration: float) -> None:
    """Each tier has `text`, `onset` and `offset`, in order and without overlaps."""
    duration = float(duration)  # praatio would write a NumPy float's repr.
    grid = textgrid.Textgrid(0, duration)
    for name, tier in tiers.items():
        entries = [(float(a), float(b), t) for a, b, t in tier[["onset", "offset", "text"]].values]
        grid.addTier(textgrid.IntervalTier(name, entries, 0, duration))
    with atomic(path) as scratch:
        grid.save(str(scratch), "long_textgrid", includeBlankSpaces=True)
