"""Which targets a subject's words cannot give, before any signal is read."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.settings import OF_PHONES, DecodingSettings
from ieeg_speech.analyses.decoding.targets import load_target, target_of
from ieeg_speech.analyses.decoding.trials import Trials, require_training
from ieeg_speech.config.stimulus import COLUMN
from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.word_values import require_distinct_words
from ieeg_speech.stats.folds import clear_of


def shortages(words: pd.DataFrame, settings: DecodingSettings) -> str | None:
    """A sentence on the targets that will be skipped. Raises NotApplicable if all will."""
    reasons = {}
    for target in settings.targets:
        try:
            _try(target, words, settings)
        except NotApplicable as reason:
            reasons[target] = str(reason)
    why = " ".join(dict.fromkeys(reasons.values()))
    if len(reasons) == len(set(settings.targets)) > 0:
        raise NotApplicable(why)
    return f"runs without {', '.join(reasons)}. {why}" if reasons else None


def _try(target: str, words: pd.DataFrame, settings: DecodingSettings) -> None:
    trials = Trials.from_words(words, settings, by_stimulus=target != "word")
    kept, window = trials.first, settings.windows.meaning
    if target in ("syllables", "word"):
        target_of(kept, load_target(target, [], {}))
        window = settings.windows.syllables
    elif target.startswith(COLUMN):
        target_of(kept, load_target(target, [], {"words": words}))
    elif target not in OF_PHONES:
        require_distinct_words(kept)
    run_starts = kept["recording"].factorize()[0] * (kept["offset"].max() + 60)
    starts, stops = ((run_starts + kept["onset"].to_numpy() + edge)[None] for edge in window)
    for fold in np.unique(trials.fold) if "strict" in settings.protocols else ():
        clear = clear_of(starts, stops, np.flatnonzero(trials.fold == fold), settings.gap_seconds)
        require_training(int(clear.sum()), settings)
