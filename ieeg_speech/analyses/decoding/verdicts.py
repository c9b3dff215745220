"""Verdicts, after correction over all results of a run."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ieeg_speech.stats.corrections import corrected_p, holm
from ieeg_speech.stats.verdicts import CONFOUNDED, verdict
from ieeg_speech.store.results import Results

RESULT_KEY = ["subject", "input", "target", "model", "protocol"]


def with_verdicts(results: Results, alpha: float) -> Results:
    """Add `verdict` to the tables of results, and drop the nulls. Each is a family of its own."""
    results = dict(results)
    for name, key in (("decoding", RESULT_KEY), ("decoding_regions", [*RESULT_KEY, "region"])):
        if name in results:
            table = results[name].reset_index(drop=True)
            nulls = results.pop(f"{name}_nulls").groupby(key)["r"]
            table["p_corrected"] = corrected_p(
                table["r"].tolist(),
                [nulls.get_group(tuple(row)).to_numpy() for row in table[key].to_numpy()],
            )
            results[name] = judged(table, table["p_corrected"], alpha)
    if "decoding_speech" in results:
        # It checks one subject's recording, whoever else takes part.
        subjects = results["decoding_speech"].groupby("subject", sort=False)
        results["decoding_speech"] = pd.concat(judged(own, own["p"], alpha) for _, own in subjects)
    return results


def judged(table: pd.DataFrame, corrected: ArrayLike, alpha: float) -> pd.DataFrame:
    """Add `verdict` to a family of results, and keep `explained_by` for the confounded ones."""
    # A null can lie below zero when the labels drift, but predicting the opposite is no finding.
    beats_null = np.less(corrected, alpha) & (table["r"] > 0)
    # Corrected too, so that among many confounded results none slips past its control by luck.
    given = verdict(beats_null, holm(table["p_control"].where(beats_null)) < alpha)
    return table.assign(
        verdict=given, explained_by=table["explained_by"].where(given == CONFOUNDED)
    )
