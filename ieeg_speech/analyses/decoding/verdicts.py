"""Verdicts, after correction over all results of a run."""

import numpy as np
import pandas as pd

from ieeg_speech.stats.significance import corrected_p, holm
from ieeg_speech.store.results import Results

RESULT_KEY = ["subject", "input", "target", "model", "protocol"]


def with_verdicts(results: Results, alpha: float) -> Results:
    """Add `p_corrected` and `verdict` to the `decoding` table, and drop the nulls."""
    results = dict(results)
    if "decoding" not in results:
        return results
    table = results["decoding"].reset_index(drop=True)
    nulls = results.pop("decoding_nulls").groupby(RESULT_KEY)["score"]
    table["p_corrected"] = corrected_p(
        table["score"].tolist(),
        [nulls.get_group(tuple(key)).to_numpy() for key in table[RESULT_KEY].to_numpy()],
    )
    return results | {"decoding": table.assign(verdict=verdicts(table, alpha))}


def verdicts(table: pd.DataFrame, alpha: float) -> np.ndarray:
    # A null can lie below chance when the class mix drifts, but a score below chance is no finding.
    beats_null = (table["p_corrected"] < alpha) & (table["score"] > table["chance"])
    # Corrected too, so that among many confounded results none slips past its control by luck.
    failed = holm(table["p_control"].where(beats_null)) >= alpha
    beats_control = ~failed & (table["score"] > table["control"])
    return np.select(
        [beats_null & beats_control, beats_null], ["decoded", "confounded"], "not decoded"
    )
