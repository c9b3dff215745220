"""Summarise within each patient, and then test across patients."""

from collections.abc import Mapping

import pandas as pd

from ieeg_speech.analyses.cohort.effects import EFFECTS
from ieeg_speech.analyses.cohort.settings import ALL, CohortSettings
from ieeg_speech.anatomy.labels import UNLABELLED, one_spelling
from ieeg_speech.stats import groups
from ieeg_speech.stats.corrections import holm
from ieeg_speech.store.results import Results, stacked

# Patients often share a stimulus, and with it any flaw of their own test, which would add up. So
# that test is never trusted beyond this.
_LEAST_FALSE_RATE = 0.05


def analyse_cohort(
    tables: Results, levels: Mapping[str, float], settings: CohortSettings
) -> Results:
    """The tables `cohort` and `cohort_subjects`.

    Args:
        tables: `anatomy` and the analyses' published tables, by name.
        levels: The `alpha` of each analysis that is to be summarised.
    """
    tables, parts = {name: table for name, table in tables.items() if len(table)}, []
    for analysis, alpha in levels.items():
        if analysis not in tables:
            continue
        patients = _by_patient(EFFECTS[analysis](tables, alpha), tables.get("anatomy"))
        for _, own in patients.assign(analysis=analysis).groupby("target", sort=False):
            across = _across_patients(own, max(alpha, _LEAST_FALSE_RATE), settings)
            parts.append({"cohort": across, "cohort_subjects": own})
    return stacked(parts)


def _by_patient(rows: pd.DataFrame, anatomy: pd.DataFrame | None) -> pd.DataFrame:
    """A row per target, region and patient. A channel counts in `all` and in its own region."""
    if "region" not in rows:
        parts = [rows.assign(region=ALL)]
        if anatomy is not None:
            regions = anatomy[["subject", "channel", "region"]].dropna()
            parts.append(rows.merge(regions[regions["region"] != UNLABELLED]))
        rows = pd.concat(parts)
    rows = rows.assign(region=one_spelling(rows["region"]))
    rows = rows.assign(confounded=rows.get("confounded", False)).dropna(subset="effect")
    patients = rows.groupby(["target", "region", "subject"], sort=False, as_index=False).agg(
        measure=("measure", "first"),
        effect=("effect", "mean"),
        found=("found", "any"),
        confounded=("confounded", "any"),
    )
    return patients.assign(confounded=patients["confounded"] & ~patients["found"])


def _across_patients(
    patients: pd.DataFrame, false_rate: float, settings: CohortSettings
) -> pd.DataFrame:
    """A row per region of one target, with `all` first."""
    rows = []
    for _, own in patients.groupby("region"):
        n_found, effects = int(own["found"].sum()), own["effect"].to_numpy(float)
        row = own.iloc[0][["analysis", "target", "region", "measure"]].to_dict()
        row |= {"n_subjects": len(own), "n_found": n_found, "effect": effects.mean()}
        row |= {"n_confounded": own["confounded"].sum(), "p_uncorrected": float("nan")}
        if len(own) >= settings.min_subjects:
            counts = n_found, len(own), false_rate
            row["ci_low"], row["ci_high"] = groups.mean_interval(effects)
            row["prevalence"], *ends = groups.prevalence(*counts)
            row["prevalence_low"], row["prevalence_high"] = ends
            row["p_uncorrected"] = groups.replication_p(*counts)
        rows.append(row)
    table = pd.DataFrame(sorted(rows, key=lambda row: row["region"] != ALL))
    p = table.groupby(table["region"] == ALL)["p_uncorrected"].transform(holm)
    return table.assign(false_rate=false_rate, p=p, significant=p < settings.alpha)
