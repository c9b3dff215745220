"""Verdicts, after correction over all results of a run."""

import pandas as pd

from ieeg_speech.inference.evidence import judged
from ieeg_speech.stats.corrections import corrected_p
from ieeg_speech.store.results import Results

RESULT_KEY = ["subject", "input", "target", "model", "protocol"]


def with_verdicts(results: Results, alpha: float) -> Results:
    """Add `verdict` to the tables of results. Each is a family of its own."""
    results = dict(results)
    for name, key in (("decoding", RESULT_KEY), ("decoding_regions", [*RESULT_KEY, "region"])):
        if name in results:
            table = results[name].reset_index(drop=True)
            nulls = results[f"{name}_nulls"].groupby(key)["r"]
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
