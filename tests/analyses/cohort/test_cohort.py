"""Planted cohorts, through the envelope test itself or as the other analyses' tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import as_signal, smooth_noise

from ieeg_speech.analyses.cohort.analysis import analyse_cohort
from ieeg_speech.analyses.cohort.settings import CohortSettings
from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.stats import groups
from ieeg_speech.store.results import stacked

REGIONS = ["insula", "precentral", "cuneus"]
QUICK = EnvelopeSettings(n_shuffles=200, n_bootstrap=1, max_lag_ms=100, tail="positive")


def listeners(rng, strengths):
    """The tables of patients with these (channels,) strengths, whose regions take turns."""
    sound, parts = smooth_noise(rng, 3000, 0.5), []
    for number, strength in enumerate(strengths):
        signal = as_signal(np.outer(strength, sound) + rng.normal(size=(len(strength), 3000)), 20)
        tables = envelope_test(signal, as_signal(sound, 20), QUICK)
        regions = np.resize(REGIONS, len(strength))
        tables["anatomy"] = pd.DataFrame({"channel": signal.names, "region": regions})
        parts.append(
            {k: t.assign(subject=str(number), input="channels") for k, t in tables.items()}
        )
    return stacked(parts)


def cohort_of(tables, analysis="envelope", alpha=0.01, index="region"):
    return analyse_cohort(tables, {analysis: alpha}, CohortSettings())["cohort"].set_index(index)


def test_an_effect_in_one_region_of_most_patients_is_found_there_alone(rng):
    strengths = [[0.3, 0, 0] * 2] * 6 + [[0] * 6] * 2 + [[0] * 2]
    rows = cohort_of(listeners(rng, strengths))
    assert list(rows.index[rows["significant"]]) == ["all", "insula"]
    assert list(rows["n_subjects"][REGIONS]) == [9, 9, 8] and rows["n_found"]["insula"] == 6
    assert rows["p"]["insula"] == pytest.approx(3 * stats.binomtest(5, 8, 0.05, "greater").pvalue)
    assert rows["ci_low"]["insula"] < 6 / 9 * 0.28 < rows["ci_high"]["insula"]
    # The largest rho over lags lies above zero in every channel, and must not pass for an effect.
    assert (rows["ci_low"] < 0)[REGIONS[1:]].all() and (rows["ci_high"] > 0).all()


def test_one_patient_with_many_electrodes_is_no_group_finding(rng):
    rows = cohort_of(listeners(rng, [[1] * 60] + [[0] * 3] * 5))
    assert (rows["n_found"] == 1).all() and not rows["significant"].any()
    assert rows["effect"]["all"] == pytest.approx(0.69 / 6, abs=0.03)  # not 60 / 75 of it


def test_too_few_patients_are_shown_without_a_claim(rng):
    rows = cohort_of(listeners(rng, [[0.5] * 3] * 4))
    assert (rows["n_found"] == 4).all() and not rows["significant"].any()
    assert rows.filter(regex="^(p|ci_)").isna().all(axis=None)


def test_decoders_count_once_a_patient_and_only_past_their_controls():
    verdicts = ["decoded"] * 2 + ["confounded"] * 3 + ["decoded"]
    linear = pd.DataFrame({"subject": [*"12345", "combined"], "verdict": verdicts, "score": 0.8})
    labels = {"target": "static", "protocol": "strict", "metric": "rank_auc", "chance": 0.5}
    both = pd.concat([linear, linear.assign(verdict="confounded", score=0.6)]).assign(**labels)
    regional = linear[:5].assign(region="insula", **labels).assign(verdict="decoded")
    rows = cohort_of({"decoding": both, "decoding_regions": regional}, "decoding", 0.05)
    counts = rows[["n_subjects", "n_found", "n_confounded", "significant"]]
    assert counts.to_numpy().tolist() == [[5, 2, 3, False], [5, 5, 0, True]]
    assert list(rows["effect"]) == pytest.approx([0.2, 0.3])


def test_the_positive_control_counts_only_beside_a_result():
    labels = {"protocol": "strict", "metric": "rank_auc", "chance": 0.5, "verdict": "decoded"}
    speech = pd.DataFrame({"subject": [*"123"], "target": "speech", "score": 0.8} | labels)
    tables = {"decoding": speech[1:].assign(target="static"), "decoding_speech": speech}
    assert list(cohort_of(tables, "decoding")["n_subjects"]) == [2, 2]


def test_a_region_is_one_however_each_patients_table_spells_it():
    names = ["Superior temporal", "superiortemporal", "SuperiorTemporal"] + ["superiortemporal"] * 2
    anatomy = pd.DataFrame({"subject": [*"12345"], "channel": "A1", "region": names})
    found = anatomy.drop(columns="region").assign(contrast="heard", mean_effect=1, p_fwer=0.001)
    rows = cohort_of({"anatomy": anatomy, "responses": found}, "responses")
    assert rows["n_found"].to_dict() == {"all": 5, "superiortemporal": 5}


def test_a_patient_without_the_other_spaces_shows_nothing_beyond_them():
    rows = [(s, space) for s in "12345" for space in ["all", "envelope", "onsets"][: 2 + (s > "2")]]
    table = pd.DataFrame(rows, columns=["subject", "space"]).assign(r=0.3, r2_unique=0.1)
    rows = cohort_of({"trf": table.assign(p_fwer=0.001)}, "trf", index="target")
    assert rows["n_found"].to_dict() == {"all": 5, "envelope": 3, "onsets": 3}


@pytest.mark.parametrize(
    ("analysis", "columns", "effects"),
    [
        ("responses", {"contrast": "heard", "effect": 9, "mean_effect": 0.1}, {"heard": 0.1}),
        (
            "trf",
            {"space": ["all", "onsets"], "r": 0.3, "r2_unique": 0.1},
            {"all": 0.3, "onsets": 0.1},
        ),
        ("keywords", {"accuracy_balanced": 0.75, "n_classes": 4}, {"keywords": 0.5}),
        (
            "reconstruction",
            {"target": "mel", "metric": ["r_in_speech", "stoi"], "score": 0.4, "chance": [0, 0.3]},
            {"mel_in_speech": 0.4, "mel_stoi": 0.1},
        ),
    ],
)
def test_each_analysis_gives_an_effect_that_is_zero_by_chance(analysis, columns, effects):
    one = pd.DataFrame(columns, [0, 1]).assign(p_fwer=0.001, verdict="decoded")
    table = pd.concat(one.assign(subject=subject) for subject in "12345")
    rows = cohort_of({analysis: table}, analysis, index="target")
    assert rows["effect"].to_dict() == pytest.approx(effects) and rows["significant"].all()


@pytest.mark.parametrize("n", [5, 8, 20, 60])
def test_the_level_and_the_intervals_hold_exactly(n):
    found = np.arange(n + 1)
    claimed = [groups.replication_p(k, n, 0.05) < 0.05 for k in found]
    assert stats.binom.pmf(found - 1, n - 1, 0.05) @ claimed <= 0.05  # with one true patient
    _, low, high = np.array([groups.prevalence(k, n, 0.05) for k in found]).T
    for share in (0, 0.2, 0.5, 0.9):
        for rate in (0, 0.05):
            chances = stats.binom.pmf(found, n, share + (1 - share) * rate)
            assert chances @ ((low <= share) & (share <= high)) >= 0.95
    assert groups.prevalence(21, 40, 0.05)[0] == pytest.approx(0.5)
    effects = np.sqrt(found)
    expected = stats.ttest_1samp(effects, 0).confidence_interval()
    assert groups.mean_interval(effects) == pytest.approx(tuple(expected))
