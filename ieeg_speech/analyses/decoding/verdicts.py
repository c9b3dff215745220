"""Verdicts, after correction over all results of a run."""

import numpy as np

from ieeg_speech.stats.significance import corrected_p
from ieeg_speech.store.results import Results

RESULT_KEY = ["subject", "input", "target", "model", "protocol"]


def with_verdicts(results: Results, alpha: float) -> Results:
    """Add `p_corrected` and `verdict` to the `decoding` table, and drop the nulls."""
    results = dict(results)
    if "decoding" not in results:
        return results
    table = results["decoding"].copy()
    nulls = results.pop("decoding_nulls").groupby(RESULT_KEY)["score"]
    table["p_corrected"] = corrected_p(
        table["score"].tolist(),
        [nulls.get_group(tuple(key)).to_numpy() for key in table[RESULT_KEY].to_numpy()],
    )
    beats_null = table["p_corrected"] < alpha
    beats_control = ~(table["p_control"] >= alpha) & (table["score"] > table["control"])
    # A null can lie below chance when the class mix drifts; a score below chance is no finding.
    beats_null &= (table["score"] > table["chance"]) | (table["metric"] == "accuracy")
    table["verdict"] = np.select(
        [beats_null & beats_control, beats_null], ["decoded", "confounded"], "not decoded"
    )
    return results | {"decoding": table}
