"""How well does each region tell the words apart on its own?"""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords import controls, validation, vocabulary
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.windows import pooled_windows
from ieeg_speech.anatomy.regions import each_region, only_channels
from ieeg_speech.models.svm import LinearSVM
from ieeg_speech.stats.folds import repetition_folds
from ieeg_speech.stats.verdicts import CONFOUNDED
from ieeg_speech.store.signal import Signal


def score_regions(
    trials: pd.DataFrame, power: Signal, anatomy: pd.DataFrame, settings: KeywordSettings, seed: int
) -> pd.DataFrame:
    """The table `keywords_regions`, on the trials and folds that `analyse_keywords` uses."""
    used = vocabulary.classifiable(trials, settings).query("reason == ''").reset_index(drop=True)
    labels, words = pd.factorize(used["word"], sort=True)
    regions, rows = each_region(anatomy, power.names), []
    settings = settings.model_copy(update={"alpha": settings.alpha / len(regions)})
    for region, channels in regions:
        windows = pooled_windows(only_channels(power, channels), used, settings.window)
        features = windows.reshape(len(used), -1)
        svm = LinearSVM(features, labels, settings.search_steps, seed)
        tested = validation.held_out_predictions(
            svm, np.arange(len(used)), repetition_folds(labels)
        )
        correct = tested["predicted"].to_numpy() == labels
        judged, on_order = controls.judge(features, used, correct, settings, seed)
        caveat = {"ci_caveat": "order"} if on_order or judged["verdict"] == CONFOUNDED else {}
        about = {"region": region, "n_channels": len(channels), "n_classes": len(words)}
        rows.append(validation.scores(tested, settings.alpha) | about | judged | caveat)
    return pd.DataFrame(rows)
