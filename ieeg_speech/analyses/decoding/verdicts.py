"""Verdicts, after correction over all results of a run."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ieeg_speech.stats.corrections import corrected_p, holm
from ieeg_speech.stats.verdicts import CONFOUNDED, verdict
from ieeg_speech.store.results import Results

RESULT_KEY = ["subject", "input", "target", "model", "protocol"]


def with_verdicts(results: Results, alpha: float) -> Results:
    """Add `p_corrected` and `verdict` to the `decoding` table, and drop the nulls."""
    results = dict(results)
    if "decoding" not in results:
        return results
    table = results["decoding"].reset_index(drop=True)
    nulls = results.pop("decoding_nulls").groupby(RESULT_KEY)["r"]
    table["p_corrected"] = corrected_p(
        table["r"].tolist(),
        [nulls.get_group(tuple(key)).to_numpy() for key in table[RESULT_KEY].to_numpy()],
    )
    return results | {"decoding": judged(table, table["p_corrected"], alpha)}


def judged(table: pd.DataFrame, corrected: ArrayLike, alpha: float) -> pd.DataFrame:
    """Add `verdict` to a family of results, and keep `explained_by` for the confounded ones."""
    # A null can lie below zero when the labels drift, but predicting the opposite is no finding.
    beats_null = np.less(corrected, alpha) & (table["r"] > 0)
    # Corrected too, so that among many confounded results none slips past its control by luck.
    given = verdict(beats_null, holm(table["p_control"].where(beats_null)) < alpha)
    return table.assign(
        verdict=given, explained_by=table["explained_by"].where(given == CONFOUNDED)
    )
