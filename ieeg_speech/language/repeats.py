"""Which words belong to a stimulus that was presented more than once."""

import pandas as pd

from ieeg_speech.language.matching import places_in


def with_stimuli(words: pd.DataFrame) -> pd.DataFrame:
    """Add `place` in the presentation, and `same_as`, which presentations of one stimulus share.

    Those have the same name or the same words. Whole runs need only have most words in common.
    """
    own = words.reindex(columns=["recording", "presentation", "stimulus", "word"])
    shown = own.fillna({"presentation": 0}).groupby(["recording", "presentation"], sort=False)
    number, place = shown.ngroup().to_numpy(), shown.cumcount().to_numpy(copy=True)
    texts, names = (
        own["word"].groupby(number).agg(" ".join),
        own["stimulus"].groupby(number).first(),
    )
    same_as = (
        texts.groupby(names.astype(object).fillna(texts)).transform("first").factorize()[0][number]
    )
    originals: dict[int, list[str]] = {}
    for run in names.index[names.isna()]:
        rows = number == run
        said = list(own["word"][rows])
        for other, its_words in originals.items():
            if (places := places_in(its_words, said)) is not None:
                same_as[rows], place[rows] = same_as[number == other][0], places
                break
        else:
            originals[run] = said
    return words.assign(same_as=same_as, place=place)
