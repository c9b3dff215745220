"""The workflow's fast path gives the numbers and the verdicts of the plain reference."""

import numpy as np
import pandas as pd
import planted
import pytest

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.residualised import Residualised
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.verdicts import RESULT_KEY, with_verdicts
from ieeg_speech.inference import reference
from ieeg_speech.inference.fold import as_features
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.simulate import lexicon
from ieeg_speech.store.results import stacked

SETTINGS = DecodingSettings(folds=3, linear_bin_seconds=0.3)


def by_the_reference(problem):
    """It is given the windows, the stimulus response in them, the splits and the covariates."""
    control, folds, types = Residualised(problem), [], problem.target.types
    for fold, residualised in zip(problem.folds(0.3), control.folds(0.3), strict=True):
        unseen = control.splits[fold.number]
        assert not set(types[unseen[0]]) & set(types[unseen[1]])
        response = problem.features.response(fold.number, 0.3, control.spaces)
        features, response = (as_features(a).astype(float) for a in (fold.windows, response))
        split = {"training": fold.training, "test": fold.test, "unseen": unseen}
        split["patterns"] = control.patterns(residualised)
        folds.append(split | {"features": features, "response": response})
    code, covariates = problem.target.code().astype(float), control.covariates(control.spaces)
    is_count = problem.target.ordered
    p = [
        reference.control_p(folds, code, covariates, types, is_count, k)
        for k in range(1 + is_count)
    ]
    return *reference.r_and_null(folds, code), p


@pytest.mark.slow
def test_the_fast_path_equals_the_reference(rng):
    words = planted.spoken_words([lexicon.story(450, rng)], "01", rng)
    noise, meaning = planted.unrelated_features(words, 6, rng), planted.meaning_of(words)
    duration = np.outer(words["offset"] - words["onset"], [8, -8, 8])
    cases = {
        "meaning": (WordValues(words, meaning), meaning[:, :6]),
        "duration": ("syllables", duration),
        "nothing": (WordValues(words, meaning), 0 * meaning[:, :6]),
    }
    tables, expected = [], []
    for name, (target, heights) in cases.items():
        own = {"01": planted.heard(words, planted.with_responses(noise, words, heights))}
        problem = Problem(Trials.from_words(words, SETTINGS), own, target, "strict", SETTINGS, 0)
        found = decode(problem, "linear", explain=False)
        r, null, tests = by_the_reference(problem)
        assert found["decoding"]["r"][0] == pytest.approx(r, abs=1e-4)
        assert found["decoding_nulls"]["r"].to_numpy() == pytest.approx(null, abs=1e-4)
        # The reference draws 2000 flips, where the fast path fits a tail to their moments.
        control = found["decoding_controls"].iloc[0]
        names = ["p_residual", "p_whole"] if tests[1:] else ["p_by_word", "p_by_block"]
        for ours, drawn in zip(
            control[names], map(max, tests) if tests[1:] else tests[0], strict=True
        ):
            assert ours == pytest.approx(drawn, abs=0.002 + 4 * np.sqrt(drawn * (1 - drawn) / 2000))
        assert np.isfinite(control["score_whole"]) == (target == "syllables")
        tables.append({k: t.assign(**dict.fromkeys(RESULT_KEY, name)) for k, t in found.items()})
        expected.append((r, null, min(np.max(tests, axis=1) / ([0.2, 0.8] if tests[1:] else 1))))
    given = list(with_verdicts(stacked(tables), 0.05)["decoding"]["verdict"])
    assert given == reference.verdicts(*map(list, zip(*expected, strict=True)))
    assert given == ["decoded", "confounded", "not decoded"]


def test_the_corrections_over_a_grid_equal_the_reference(rng):
    r, nulls = rng.uniform(-1, 6, 60), rng.normal(size=(60, 300))
    nulls[:5] -= 8
    p_control = 10 ** rng.uniform(-4, -1, 60)
    rows = pd.DataFrame(dict.fromkeys(RESULT_KEY, range(60))).assign(r=r, p_control=p_control)
    draws = rows[RESULT_KEY].assign(r=list(nulls)).explode("r").astype({"r": float})
    given = with_verdicts({"decoding": rows, "decoding_nulls": draws}, 0.05)["decoding"]["verdict"]
    assert list(given) == reference.verdicts(list(r), list(nulls), list(p_control))
    assert given.nunique() == 3
