"""Verdicts on transfer, after correction over patients and targets."""

import pandas as pd

from ieeg_speech.stats.corrections import holm
from ieeg_speech.stats.verdicts import verdict


def with_verdicts(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    corrected = holm(table["p"])
    helped = corrected < alpha
    given = verdict(helped, holm(table["p_control"].where(helped)) < alpha)
    return table.assign(p_corrected=corrected, verdict=given)
