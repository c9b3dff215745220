from dataclasses import replace

import numpy as np
import pandas as pd
import planted
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import combine_pvalues
from sklearn import linear_model
from sklearn.metrics import balanced_accuracy_score

from ieeg_speech import parallel
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.units import units_per_fold
from ieeg_speech.analyses.decoding.verdicts import with_verdicts
from ieeg_speech.analyses.decoding.windows import Windows
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.cross_validation import cross_validate_ridge
from ieeg_speech.inference.scoring import Predictions, Scores
from ieeg_speech.inference.target import Target
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.models.ridge import Gram, RidgeCV
from ieeg_speech.models.word_networks import WORD_NETWORKS
from ieeg_speech.signals.frames import from_frames
from ieeg_speech.simulate import lexicon
from ieeg_speech.stats.corrections import corrected_p
from ieeg_speech.stats.folds import clear_of, contiguous_folds
from ieeg_speech.stimulus.spaces import describe

QUICK = {"batch_size": 32, "learning_rate": 5e-3, "epochs": 12, "patience": 4, "dense": 32}
SETTINGS = DecodingSettings(
    folds=3,
    n_shifts=300,
    network_bin_seconds=0.1,
    cnn=QUICK | {"kernel": 3},
    recurrent=QUICK | {"hidden": 24, "layers": 1},
)
MODELS = ["linear", *WORD_NETWORKS]


def reading(seed, subjects=("01",), n_channels=8):
    """The word table, and each subject's noise."""
    rng = np.random.default_rng(seed)
    chapters = [lexicon.story(350, rng) for _ in range(2)]
    words = {subject: planted.spoken_words(chapters, subject, rng) for subject in subjects}
    return words, {s: planted.unrelated_features(words[s], n_channels, rng) for s in subjects}


def meanings(words, kind):
    kept = words[words["kept"]]
    if kind == "vectors":
        return WordValues(kept, planted.meaning_of(kept))
    numbers, names = pd.factorize(kept["word"].map(lexicon.CATEGORY))
    return WordValues(kept, numbers, list(names)) if kind == "categories" else kind


def problem_of(words, signals, kind="syllables", protocol="strict", options=SETTINGS):
    table = pd.concat([words[subject] for subject in signals], ignore_index=True)
    inputs = {s: Input(signal, describe(words[s], signal), 2) for s, signal in signals.items()}
    return Problem(
        Trials.from_words(table, options), inputs, meanings(table, kind), protocol, options, 0
    )


def judged(problem, model="linear"):
    key = dict.fromkeys(["subject", "input", "target", "model", "protocol"], "x")
    results = {name: table.assign(**key) for name, table in decode(problem, model).items()}
    results = with_verdicts(results, 0.05)
    return results["decoding"].iloc[0], results


def smoother(training, test):
    left, right = Gram(training).smoother(test)
    return left @ right.T


def with_heights(words, noise, heights):
    return {
        "01": planted.with_responses(noise["01"], words["01"], np.asarray(heights, dtype=float))
    }


@pytest.mark.parametrize("n_features", [15, 90], ids=["tall", "wide"])
@pytest.mark.parametrize("noise", [0.1, 10])
def test_ridge_equals_scikit_learn(rng, n_features, noise):
    x = rng.normal(size=(80, n_features)) + 3
    y = x[:, :6] + noise * rng.normal(size=(80, 6))
    rows, test = np.r_[0:20, 40:80], np.arange(22, 38)
    ridge = RidgeCV().fit(x[rows], y[rows])
    tuned = linear_model.RidgeCV(ridge.penalties_).fit(x[rows], y[rows])
    assert np.allclose(ridge.predict(x), tuned.predict(x))
    assert np.allclose(ridge.fitted_, tuned.predict(x[rows]))
    fixed = linear_model.Ridge(Gram(x[rows]).median_eigenvalue)
    fixed = fixed.fit(x[rows], y[rows]).predict(x[test])
    assert np.allclose(smoother(x[rows], x[test]) @ y[rows], fixed - fixed.mean(axis=0), atol=1e-4)


@pytest.mark.parametrize("n_features", [60, 200, 400])
@pytest.mark.parametrize(("shared", "copies"), [(0, 0), (3, 20), (1000, 0), (0, 400)])
def test_ridge_in_single_precision_equals_double(rng, n_features, shared, copies):
    x = rng.normal(size=(250, n_features)) + shared * rng.normal(size=(250, 1)) + 5
    x, y = np.hstack([x, x[:, :copies]]).astype(np.float32), x[:200, :3] - x[:200, 3:6]
    single, double = (
        (smoother(part[:200], part[200:]), RidgeCV().fit(part[:200], y).predict(part[200:]))
        for part in (x, x.astype(float))
    )
    for ours, exact in zip(single, double, strict=True):
        assert np.linalg.norm(ours - exact) < 1e-3 * np.linalg.norm(exact)


@pytest.mark.parametrize(("rate", "step"), [(100.0, 4), (64.0, 3), (10.0, 1)])
def test_windows_cut_from_frames_equal_those_cut_from_their_samples(rng, rate, step):
    frames, starts = rng.normal(size=(300, 2)).astype(np.float32), np.linspace(0, 9, 20)[None]
    windows = Windows(starts, starts + rng.uniform(0.3, 1, 20))
    frames = frames[: int(windows.stops.max() * rate / step) + 2]
    expected, _ = windows.cut([from_frames(frames.T, step, len(frames) * step)], [rate], 0.1)
    cut = windows.frame_means(0, step, rate, 0.1, len(frames)) @ frames
    assert np.allclose(cut.reshape(20, -1, 2).swapaxes(1, 2), expected, atol=1e-5)


@pytest.mark.parametrize("protocol", ["strict", "paper"])
@pytest.mark.parametrize("kind", ["syllables", "categories", "vectors"])
def test_the_linear_null_equals_refitting_to_shifted_labels(kind, protocol):
    problem = problem_of(*reading(0), kind, protocol)
    folds, shifts = list(problem.folds(0.1)), np.array([17, 200])
    evidence = cross_validate_ridge(folds, problem.target, shifts).evidence

    def refitted(shift):
        code = np.roll(problem.target.code(), shift, axis=0).astype(float)
        predicted = np.empty_like(code)
        for fold in folds:
            x = fold.windows.reshape(len(code), -1).astype(float)
            model = linear_model.Ridge(Gram(x[fold.training]).median_eigenvalue)
            outputs = model.fit(x[fold.training], code[fold.training]).predict(x[fold.test])
            predicted[fold.test] = outputs - outputs.mean(axis=0)
        return predicted.ravel(), code.ravel()

    assert evidence.effect == pytest.approx(np.corrcoef(*refitted(0))[0, 1], abs=1e-4)
    sums = np.array([np.dot(*refitted(shift)) for shift in (0, *shifts)])
    assert evidence.null == pytest.approx(evidence.effect * sums[1:] / sums[0], abs=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_every_decoder_finds_planted_syllables(model):
    words, noise = reading(1)
    signal = with_heights(words, noise, np.outer(words["01"]["syllables"] - 2, [1.5, -1.5, 1.5]))
    result, tables = judged(problem_of(words, signal), model)
    assert result["verdict"] == "decoded"
    assert result["chance"] < result["ci_low"] < result["score"] < result["ci_high"]
    counts = tables["decoding_confusions"]
    expected = balanced_accuracy_score(
        counts["true"], counts["predicted"], sample_weight=counts["count"]
    )
    assert result["score"] == pytest.approx(expected)
    if model != "linear":
        accuracy = tables["decoding_curves"].groupby("fold")["train_score"]
        assert (accuracy.last() > accuracy.first()).all() and accuracy.max().max() <= 1


@pytest.mark.slow
def test_a_network_gives_the_same_tables_on_two_cores_and_from_the_linear_result(monkeypatch):
    words, noise = reading(1)
    lengths = words["01"]["word"].str.len()
    problem = problem_of(words, with_heights(words, noise, np.outer(lengths - 5, [1, -1, 1])))
    alone = decode(problem, "cnn")
    monkeypatch.setattr(parallel, "_cores", 2)
    helped = decode(problem, "cnn", by_linear=decode(problem, "linear"))
    assert alone["decoding"]["p_control"][0] > 0.05  # so that all parts of the control have run
    for name, table in alone.items():
        pd.testing.assert_frame_equal(helped[name], table, check_exact=True)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_decoder_finds_nothing_in_noise(model):
    # A rate of false findings takes hundreds of runs: see tests/inference and the calibration.
    runs = (decode(problem_of(*reading(seed)), model, 0)["decoding"] for seed in range(4))
    results = pd.concat(runs)
    assert combine_pvalues(results["p"]).pvalue > 0.05
    assert results["score"].mean() == pytest.approx(results["chance"].mean(), abs=0.04)


@pytest.mark.parametrize("kind", ["vectors", "categories"])
@pytest.mark.parametrize("model", ["linear", "cnn"])
def test_planted_meaning_is_decoded_also_on_unseen_words(kind, model):
    words, noise = reading(3)
    signal = with_heights(words, noise, 1.5 * planted.meaning_of(words["01"]))
    result, tables = judged(problem_of(words, signal, kind), model)
    assert result["verdict"] == "decoded"
    control = tables["decoding_controls"].set_index("name").loc["stimulus and word identity"]
    assert control["p"] < 0.001 and control["score" if model == "linear" else "score_linear"] > 0.3
    assert result["passed_by"] == "linear" and np.isnan(control["score"]) == (model != "linear")


@pytest.mark.parametrize("protocol", ["strict", "paper"])
@pytest.mark.parametrize("kind", ["vectors", "categories"])
@pytest.mark.slow
def test_word_identity_is_not_decoded_as_meaning(kind, protocol):
    results = []
    for seed in range(4):
        words, noise = reading(seed, n_channels=24)
        code = planted.identity_of(words["01"], 24, np.random.default_rng(seed))
        problem = problem_of(words, with_heights(words, noise, 2 * code), kind, protocol)
        results.append(judged(problem)[0])
    given = pd.DataFrame(results)
    assert combine_pvalues(given["p"]).pvalue < 0.01 < combine_pvalues(given["p_control"]).pvalue
    assert given["explained_by"].mode()[0] == "word identity"


@pytest.mark.parametrize("model", ["linear", "cnn", "gru"])
def test_under_paper_window_length_scores_high_but_is_confounded(model):
    result, _ = judged(problem_of(*reading(4), protocol="paper"), model)
    assert result["score"] > result["chance"] + 0.1
    assert (result["verdict"], result["explained_by"]) == ("confounded", "window length")


def test_meaning_split_over_subjects_is_decoded_best_combined():
    words, signals = reading(5, ("01", "02", "03"), n_channels=4)
    for subject, half in (("01", slice(0, 4)), ("02", slice(4, 8))):
        heights = planted.meaning_of(words[subject])[:, half]
        signals[subject] = planted.with_responses(signals[subject], words[subject], heights)
    alone = [judged(problem_of(words, {s: signals[s]}, "vectors"))[0] for s in ("01", "02")]
    problem = problem_of(words, signals, "vectors")
    assert judged(problem)[0]["ci_low"] > max(result["score"] for result in alone)
    assert len({tuple(rows["word"]) for rows in problem.trials.words.values()}) == 1


@pytest.mark.parametrize("compressed", [False, True])
def test_the_test_stretch_shapes_nothing_that_is_trained_on(compressed):
    words, signals = reading(6)
    trials, signal = Trials.from_words(words["01"], SETTINGS), signals["01"]

    def middle_fold():
        source = Input(signal, describe(words["01"], signal), 2)
        if compressed:
            units = units_per_fold(
                signal, trials, "01", "pca", SETTINGS, CompressionSettings(units=3), 2, 0
            )
            source = Input(units, source.stimulus, per_fold=True)
        return list(Problem(trials, {"01": source}, "syllables", "strict", SETTINGS, 0).folds(0.1))[
            1
        ]

    before = middle_fold()
    onsets = trials.onsets("01", signal)[trials.fold == 1]
    signal.data[:3, int(100 * onsets[0]) - 10 : int(100 * onsets[-1]) + 80] += 30
    after = middle_fold()
    assert np.allclose(before.windows[before.training], after.windows[after.training], atol=1e-5)
    assert not np.allclose(before.windows[before.test], after.windows[after.test], atol=0.1)


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 8), st.floats(0, 3), st.integers(1, 3))
def test_no_training_window_touches_a_test_window(seed, n_folds, gap, n_subjects):
    rng = np.random.default_rng(seed)
    starts = rng.exponential(0.5, (n_subjects, 80)).cumsum(axis=1)
    stops = starts + rng.uniform(0.1, 3, starts.shape)
    folds = contiguous_folds(80, n_folds)
    for fold in range(n_folds):
        test = np.flatnonzero(folds == fold)
        training = clear_of(starts, stops, test, gap)
        after = starts[:, training, None] - stops[:, None, test]
        before = starts[:, None, test] - stops[:, training, None]
        assert (np.maximum(after, before) > gap).all()


def test_windows_hold_the_right_samples_and_avoid_bad_ones():
    words, signals = reading(7)
    signal = signals["01"]
    signal.data[0] = np.arange(signal.data.shape[1])
    signal.data[:, 5000:6000] = np.nan
    problem = problem_of(words, signals)
    onsets = problem.trials.onsets("01", signal)
    assert not ((onsets > 49.2) & (onsets < 60.1)).any()
    windows, mask = problem.windows.cut([signal.data], [100.0], 0.1)
    assert mask.all()
    assert np.allclose(windows[:, 0], 100 * onsets[:, None] + np.arange(-5.5, 80, 10), atol=0.51)


@pytest.mark.parametrize("model", WORD_NETWORKS)
def test_networks_ignore_what_is_masked(model):
    options = SETTINGS.cnn if model == "cnn" else SETTINGS.recurrent
    network = WORD_NETWORKS[model](3, 10, 2, options).eval()
    windows, mask = torch.randn(2, 3, 10), torch.arange(10) >= torch.tensor([[6], [0]])
    changed = windows + 5 * ~mask[:, None]
    assert torch.allclose(network(windows, mask), network(changed, mask), atol=1e-6)
    if model != "cnn":
        assert torch.allclose(
            network(windows, mask)[0], network(windows[:1, :, 6:], mask[:1, 6:])[0], atol=1e-6
        )


def test_the_search_chooses_within_each_fold():
    words, noise = reading(1)
    signal = with_heights(words, noise, np.outer(words["01"]["syllables"] - 2, [1.5, -1.5, 1.5]))
    searched = SETTINGS.cnn.changed({"epochs": 5, "optimizer": "sgd", "readout": "max"})
    searched = searched.model_copy(update={"search": {"learning_rate": [1e-7, 0.1]}})
    _, tables = judged(
        problem_of(words, signal, options=SETTINGS.model_copy(update={"cnn": searched})), "cnn"
    )
    assert set(tables["decoding_curves"]["chosen"]) == {"learning_rate=0.1"}


def test_predicting_the_mean_vector_is_reported_and_scores_chance(rng):
    vectors = rng.normal(3, 1, (60, 8))
    target, rows = Target(vectors, np.arange(60), [], "meaning"), np.arange(60)

    def scores(outputs, target):
        return Scores([Predictions.of(outputs, target, rows, rows)], target)

    mean = scores(np.tile(vectors.mean(axis=0), (60, 1)), replace(target, balanced=False))
    assert mean.has_collapsed()
    assert mean.mean("cosine") > 0.9
    assert mean.mean("rank_auc") == pytest.approx(0.5)
    perfect = scores(vectors - vectors.mean(axis=0), target)
    assert not perfect.has_collapsed()
    assert perfect.per_trial("rank_auc").min() == perfect.per_trial("top1").min() == 1


@pytest.mark.slow
def test_correction_holds_its_level_and_still_finds_one_result_in_hundreds(rng):
    families = rng.normal(size=(3000, 10, 201))
    claims = [(corrected_p(f[:, 0], list(f[:, 1:])) < 0.05).any() for f in families]
    assert 0.035 < np.mean(claims) < 0.06
    grid = rng.normal(size=(500, 301))
    grid[0, 0] = 7
    assert list(np.flatnonzero(corrected_p(grid[:, 0], list(grid[:, 1:])) < 0.05)) == [0]


def test_a_shortage_of_words_is_named():
    with pytest.raises(NotApplicable, match=r"Too few words to decode: \d+ kept"):
        Trials.from_words(reading(0)[0]["01"][:60], SETTINGS)
