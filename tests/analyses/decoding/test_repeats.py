"""A stimulus that is presented again must not be on both sides of a split."""

import numpy as np
import pandas as pd
import planted
import pytest
from support import as_signal

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.shortages import shortages
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.targets import RunSound, prepare_speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.language.matching import match
from ieeg_speech.simulate import lexicon

SETTINGS = DecodingSettings(n_shifts=100)


def sentence_trials(rng, n_sentences=20, repeats=6):
    """Each of five words, 4 s apart."""
    shown = np.repeat(rng.permutation(np.repeat(range(n_sentences), repeats)), 5)
    trial, place = np.divmod(np.arange(len(shown)), 5)
    onsets, item = 2 + 4 * trial + 0.3 * place, 5 * shown + place
    columns = {"onset": onsets, "offset": onsets + 0.25, "presentation": trial, "stimulus": shown}
    counts = rng.integers(1, 4, 5 * n_sentences)[item]
    return pd.DataFrame(columns).assign(
        word=[f"w{k}" for k in item], syllables=counts, kept=True, subject="01", recording="run"
    )


def test_a_brain_that_only_recognises_each_sentence_scores_at_chance(rng):
    scores = []
    for _ in range(3):
        words = sentence_trials(rng)
        noise = planted.unrelated_features(words, 8, rng)
        brain = planted.with_responses(noise, words, 3 * planted.identity_of(words, 8, rng))
        for together in (True, False):
            trials = Trials.from_words(words, SETTINGS, together)
            problem = Problem(
                trials, {"01": planted.heard(words, brain)}, "syllables", "strict", SETTINGS, 0
            )
            scores.append(decode(problem, "linear", 0)["decoding"]["score"][0])
    together, apart = np.reshape(scores, (-1, 2)).mean(axis=0)
    assert together == pytest.approx(1 / 3, abs=0.1) and apart > together + 0.15


def test_nothing_is_fitted_near_any_presentation_of_a_test_stimulus(rng):
    words = sentence_trials(rng)
    trials, signal = Trials.from_words(words, SETTINGS), planted.unrelated_features(words, 1, rng)
    assert (words.assign(fold=trials.fold).groupby("stimulus")["fold"].nunique() == 1).all()
    assert list(np.bincount(trials.fold)) == [120] * 5
    fitted = trials.training_samples("01", signal, 2, SETTINGS)
    assert 0.5 < fitted.mean() < 0.8
    assert not fitted[(100 * words["onset"][trials.fold == 2]).astype(int)].any()


def test_a_story_that_is_heard_twice_is_cut_at_the_same_words(rng):
    words = planted.spoken_words([lexicon.story(300, rng)] * 2, "01", rng)
    words = words.drop(index=[3, len(words) - 1])  # as two transcripts of it would differ
    trials = Trials.from_words(words, SETTINGS)
    first, second = (
        rows for _, rows in trials.first.assign(fold=trials.fold).groupby("recording", sort=False)
    )
    pairs = match(list(first["word"]), list(second["word"]))
    assert len(pairs) > 100 and set(first["fold"]) == set(range(5))
    assert list(first["fold"].iloc[pairs[:, 0]]) == list(second["fold"].iloc[pairs[:, 1]])


def test_runs_of_different_text_keep_contiguous_folds(words):
    assert (np.diff(Trials.from_words(words, SETTINGS).fold) >= 0).all()


def test_the_check_foresees_folds_that_leave_nothing_to_train_on(rng):
    words = sentence_trials(rng, 3, 40).groupby("presentation", as_index=False).first()
    words = words.assign(onset=1.5 * words.index, stimulus=words.index % 3)
    words = words.assign(word="w" + words["stimulus"].astype(str), syllables=words["stimulus"] + 1)
    with pytest.raises(NotApplicable, match="to train on"):
        shortages(words, SETTINGS)
    assert shortages(words, DecodingSettings(targets=["word"])) is None


def test_reconstruction_tests_on_stimuli_that_it_never_trained_on(rng):
    shown = sentence_trials(rng).groupby("presentation").first()
    envelope = as_signal(rng.random(48_400))
    sound = RunSound(48_400, envelope, stimuli=shown[["onset", "stimulus"]])
    speech, _ = prepare_speech([sound], 100, ReconstructionSettings(targets=["envelope"]))
    middles = (100 * shown["onset"] + 200).astype(int)
    tested, trained = (
        set(shown["stimulus"][part[middles]]) for part in (speech.test, speech.training)
    )
    assert len(tested) >= 5 and len(trained) >= 10 and not tested & trained
