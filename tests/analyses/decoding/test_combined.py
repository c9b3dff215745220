"""Several subjects at once: words that some lack, other orders, many channels."""

import numpy as np
import pandas as pd
import planted
import pytest

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.growth import growth
from ieeg_speech.analyses.decoding.labels import column_labels
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.simulate import lexicon

SETTINGS = DecodingSettings(folds=3, n_shifts=200)


def readers(rng, count, length=500):
    chapters = [lexicon.story(length // 2, rng) for _ in range(2)]
    return {f"{k:02}": planted.spoken_words(chapters, f"{k:02}", rng) for k in range(count)}


def problem_of(words, signals, settings=SETTINGS):
    table = pd.concat(words.values(), ignore_index=True)
    inputs = {subject: planted.heard(own, signals[subject]) for subject, own in words.items()}
    vectors = WordValues(table, planted.meaning_of(table))
    return Problem(Trials.from_words(table, settings), inputs, vectors, "strict", settings, 0)


def with_meaning(words, rng, n_channels=4, effect=0.25):
    mixes = (effect * rng.normal(size=(lexicon.MEANING_DIMENSIONS, n_channels)) for _ in words)
    return {
        subject: planted.with_responses(
            planted.unrelated_features(own, n_channels, rng), own, planted.meaning_of(own) @ mix
        )
        for (subject, own), mix in zip(words.items(), mixes, strict=True)
    }


def test_twenty_readers_who_each_skip_words_keep_nearly_all_and_in_their_places(rng):
    text = np.array([word for sentence in lexicon.story(400, rng) for word in sentence])
    whole = pd.DataFrame({"word": text, "onset": np.arange(len(text)), "recording": "run"})
    whole = whole.assign(offset=whole["onset"] + 0.5, kept=True, truth=whole.index)
    table = pd.concat(whole[rng.random(len(text)) > 0.05].assign(subject=k) for k in range(20))
    trials = Trials.from_words(table, SETTINGS)
    truth = np.array([rows["truth"] for rows in trials.words.values()])
    assert len(trials) >= 0.99 * len(text) and 0.93 < trials.present.mean() < 0.96
    assert (truth == np.median(truth, axis=0)).mean() > 0.995
    assert (trials.labelled["word"].to_numpy() == text[trials.labelled["truth"]]).all()


def test_stimuli_in_another_order_are_matched_and_kept_apart_in_each_subjects_time(rng):
    def heard(subject):
        shown = np.repeat(rng.permutation(np.repeat(range(20), 2)), 5)
        trial, place = np.divmod(np.arange(200), 5)
        onsets = 2 + 4 * trial + 0.3 * place
        rows = {"onset": onsets, "offset": onsets + 0.2, "presentation": trial, "stimulus": shown}
        return pd.DataFrame(rows).assign(
            word=[f"w{k}" for k in 5 * shown + place],
            syllables=1 + place % 2,
            kept=True,
            subject=subject,
            recording=subject,
        )

    words = {subject: heard(subject) for subject in "AB"}
    trials = Trials.from_words(pd.concat(words.values()), SETTINGS)
    assert len(trials) == 200
    inputs = {s: planted.heard(w, planted.unrelated_features(w, 1, rng)) for s, w in words.items()}
    problem = Problem(trials, inputs, "syllables", "strict", SETTINGS, 0)
    for training, test in problem.splits.values():
        for rows in problem.trials.words.values():
            onsets, stimuli = rows["onset"].to_numpy(), rows["stimulus"].to_numpy()
            assert np.abs(onsets[training, None] - onsets[test]).min() > 2.9
            assert not set(stimuli[training]) & set(stimuli[test])


def test_which_words_a_subject_lacks_does_not_give_them_away(rng):
    words = readers(rng, 3)
    signals = {
        subject: planted.with_responses(
            planted.unrelated_features(own, 3, rng), own, np.full((len(own), 3), 5.0)
        )
        for subject, own in words.items()
    }
    words["00"]["kept"] &= planted.meaning_of(words["00"])[:, 0] < 0
    problem = problem_of(words, signals)
    lacking, fold = ~problem.present[0], next(problem.folds(0.1))
    own = fold.windows[:, problem.channels["00"]]
    assert 0.2 < lacking.mean() < 0.8
    assert {w.tobytes() for w in own[lacking]} <= {w.tobytes() for w in own[~lacking]}
    assert own[lacking].std(axis=0).mean() > 0.8 * own[~lacking].std(axis=0).mean()
    assert decode(problem, "linear", 0)["decoding"]["p"][0] > 0.01


def test_many_channels_are_reduced_without_the_test_stretch(rng):
    words = readers(rng, 3)
    signals = with_meaning(words, rng, 8, effect=0.6)
    settings = SETTINGS.model_copy(update={"combined_channels": 13})
    problem = problem_of(words, signals, settings)
    before = list(problem.folds(0.1))[1]
    assert before.windows.shape[1] == 12
    assert decode(problem, "linear", 0)["decoding"]["ci_low"][0] > 0.6
    onsets = problem.trials.onsets("00", signals["00"])[before.test]
    signals["00"].data[:3, int(100 * onsets[0]) : int(100 * onsets[-1])] += 30
    after = list(problem_of(words, signals, settings).folds(0.1))[1]
    assert np.allclose(before.windows[before.training], after.windows[after.training], atol=1e-4)


def test_the_score_grows_with_the_subjects_up_to_that_of_combined(rng):
    words = readers(rng, 5)
    problem = problem_of(words, with_meaning(words, rng))
    scores = growth(problem).groupby("n_subjects")["score"].mean()
    assert list(scores.index) == [1, 2, 4, 5] and scores[1] < scores[2] < scores[5]
    assert np.isclose(scores[5], decode(problem, "linear", 0)["decoding"]["score"][0])


def test_one_subjects_own_labels_do_not_stand_in_for_the_others(rng):
    words = readers(rng, 2)
    table = pd.concat(words.values(), ignore_index=True)
    table = table.assign(letters=table["word"].str.len(), loud=rng.choice(["y", "n"], len(table)))
    inputs = {s: planted.heard(w, planted.unrelated_features(w, 1, rng)) for s, w in words.items()}
    trials = Trials.from_words(table, SETTINGS)
    Problem(trials, inputs, column_labels(table, "letters"), "strict", SETTINGS, 0)
    with pytest.raises(NotApplicable, match="do not share this target"):
        Problem(trials, inputs, column_labels(table, "loud"), "strict", SETTINGS, 0)


def test_a_reader_of_another_text_is_named_and_not_counted(rng):
    words = readers(rng, 2) | {"09": planted.spoken_words([lexicon.story(500, rng)], "09", rng)}
    problem = problem_of(words, with_meaning(words, rng, 1))
    assert set(growth(problem)["members"]) == {"00", "01", "00, 01"}
    assert "09 can add nothing" in decode(problem, "linear", 0)["notes"]["text"][0]
