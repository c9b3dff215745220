"""Write timed words as a TextGrid."""

import pandas as pd
from praatio import textgrid

from ieeg_speech.store.files import PathLike, atomic


def write_textgrid(path: PathLike, words: pd.DataFrame, duration: float) -> None:
    """`words` has `word`, `onset` and `offset`, in order and without overlaps."""
    duration = float(duration)  # praatio would write a NumPy float's repr.
    grid = textgrid.Textgrid(0, duration)
    entries = [(float(a), float(b), w) for a, b, w in words[["onset", "offset", "word"]].values]
    grid.addTier(textgrid.IntervalTier("words", entries, 0, duration))
    with atomic(path) as scratch:
        grid.save(str(scratch), "long_textgrid", includeBlankSpaces=True)
