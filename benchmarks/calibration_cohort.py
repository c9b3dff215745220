"""False findings and power of the group test, from the envelope test and responses on real words.

Each simulated patient hears the podcast, and is analysed once. Cohorts are drawn from that pool,
each with new regions, so they share patients and are not quite independent.
"""

from null_brains import RATE, as_recorded, response, speech  # isort: skip

from functools import cache

import numpy as np
import pandas as pd
from calibration_envelope import SETTINGS, drift, nothing, spikes
from scipy import stats

from ieeg_speech.analyses.cohort.analysis import analyse_cohort
from ieeg_speech.analyses.cohort.settings import CohortSettings
from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.responses.analysis import measure_responses
from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.store.results import Results, stacked

SECONDS, NULL_POOL, POOL = 300, 300, 40
RESPONSES = ResponseSettings(n_draws=500)
LEVELS = {"envelope": SETTINGS.alpha, "responses": RESPONSES.alpha}
REGIONS = np.array([f"region {k}" for k in range(8)])
COVERAGE = 0.7 ** np.arange(8) / (0.7 ** np.arange(8)).sum()  # from most patients to few
PLANTED = "region 2"
# Strength in SD, in how many channels, and of how many dozens.
KINDS = {"null": (0, 0, 1), "weak": (0.1, 2, 1), "clear": (0.3, 2, 1), "many": (1, 96, 8)}
# The patients beside the null ones, and the cohort's size.
CELLS = {
    "null, 6 patients": ("null", 0, 6),
    "null, 20 patients": ("null", 0, 20),
    "one of 6, in 96 electrodes": ("many", 1, 6),
    "one of 20, in 96 electrodes": ("many", 1, 20),
    "one region, clear in 4 of 6": ("clear", 4, 6),
    "one region, clear in 6 of 20": ("clear", 6, 20),
    "one region, clear in 14 of 20": ("clear", 14, 20),
    "one region, weak in 20 of 20": ("weak", 20, 20),
}


@cache
def patient(kind: str, number: int) -> Results:
    """The planted channels come first."""
    strength, n_planted, dozens = KINDS[kind]
    rng = np.random.default_rng([list(KINDS).index(kind), number])
    track, brain = speech("podcast")[: SECONDS * RATE], (nothing, drift, spikes)[number % 3]
    data = np.vstack([brain(rng, len(track)) for _ in range(dozens)])
    data[:n_planted] += strength * response(track)
    features, sound = as_recorded([data], [track])
    spoken = np.flatnonzero(track > 0.5)
    starts = spoken[1:][np.diff(spoken) > RATE / 4]  # after a pause
    events = pd.DataFrame(
        {"recording": "run-0", "onset": starts / RATE, "duration": 0.3, "label": ""}
    )
    tables = envelope_test(features, sound, SETTINGS, number, clip_sd=2)
    tables |= measure_responses(features, events, RESPONSES, number)
    labels = {"subject": f"{kind} {number}", "input": "channels"}
    return {name: tables[name].assign(**labels) for name in (*LEVELS, "lag_profiles")}


def draw_cohort(kind: str, n_true: int, size: int, rng: np.random.Generator) -> Results:
    pool = 3 if kind == "many" else POOL
    members = [patient(kind, k) for k in rng.choice(pool, n_true, replace=False)]
    members += [patient("null", k) for k in rng.choice(NULL_POOL, size - n_true, replace=False)]
    tables = stacked(members)
    rows = tables["envelope"][["subject", "channel"]]
    regions = rng.choice(REGIONS, len(rows), p=COVERAGE)
    if kind != "many":  # Everyone has contacts there, whether or not they respond.
        regions[rows["channel"].isin(["C0", "C1"])] = PLANTED
    return tables | {"anatomy": rows.assign(region=regions)}


def cohorts(count: int = 200) -> pd.DataFrame:
    """A row per design and analysis.

    `false`: cohorts with any wrong group finding. `found`: with the planted region. `covered`: the
    share of the intervals of regions without an effect that hold zero. `pooled`: cohorts in which a
    t-test over all electrodes finds an effect.
    """
    rows = []
    for cell, (design, (kind, n_true, size)) in enumerate(CELLS.items()):
        for seed in range(count):
            tables = draw_cohort(kind, n_true, size, np.random.default_rng([cell, seed]))
            results = analyse_cohort(tables, LEVELS, CohortSettings())["cohort"]
            for analysis, own in results.groupby("analysis"):
                true = own["region"].isin(["all", PLANTED]) & (n_true > 1)
                empty = own[~true].reindex(columns=["ci_low", "ci_high"]).dropna()
                effects = tables[analysis]["rho" if analysis == "envelope" else "mean_effect"]
                rows.append(
                    {
                        "design": design,
                        "analysis": analysis,
                        "false": own["significant"][~true].any(),
                        "found": own["significant"][true & (own["region"] == PLANTED)].any(),
                        "pooled": stats.ttest_1samp(effects, 0).pvalue < 0.05,
                        "covered": (empty["ci_low"] * empty["ci_high"] < 0).mean(),
                    }
                )
    table = pd.DataFrame(rows).groupby(["design", "analysis"], sort=False, as_index=False)
    table = table.agg({"false": "sum", "found": "sum", "pooled": "sum", "covered": "mean"})
    ceiling = int(stats.binom.ppf(0.975, count, CohortSettings().alpha))
    return table.assign(of=count, ceiling=ceiling, met=table["false"] <= ceiling)
