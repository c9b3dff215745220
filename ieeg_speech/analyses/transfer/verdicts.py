"""Verdicts on transfer, after correction over patients and targets."""

import pandas as pd

from ieeg_speech.inference.evidence import judged
from ieeg_speech.stats.corrections import holm


def with_verdicts(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    corrected = holm(table["p"])
    return judged(table.assign(p_corrected=corrected), corrected, alpha, effect="gain")
