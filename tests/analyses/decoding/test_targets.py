"""Phonemes, columns, speech against silence, regions, and the choice of control spaces."""

import numpy as np
import pandas as pd
import planted
import pytest

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.labels import column_labels, phone_labels
from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.regions import decode_regions
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.shortages import shortages
from ieeg_speech.analyses.decoding.speech import decode_speech, moments_of
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.verdicts import with_verdicts
from ieeg_speech.errors import InputError, NotApplicable
from ieeg_speech.inference.evidence import judged
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.plan.schema import validate
from ieeg_speech.simulate import lexicon
from ieeg_speech.store.results import save_results, stacked
from ieeg_speech.store.signal import save_signal

SETTINGS = DecodingSettings(folds=3, n_shifts=200)


@pytest.fixture
def said(rng):
    """One run, in which each word is its first letter's phone."""
    words = planted.spoken_words([lexicon.story(700, rng)], "01", rng)
    phones = words[["recording", "onset", "offset"]].assign(phone=words["word"].str[0])
    return words.assign(phones_from="annotation"), phones.assign(vowel=False, stressed=False)


def result_of(folder, words, phones, signal, target, **options):
    """By way of the files, as a job has them."""
    settings = SETTINGS.model_copy(update=options)
    save_results(folder / "words.json", {"words": words, "phones": phones})
    save_signal(folder / "signal.npy", signal)
    files = {"words": [folder / "words.json"], "signals": [folder / "signal.npy"]}
    files |= {"target": [], "envelopes": [], "spectrograms": []}
    table, inputs, source = load_inputs(files, target, settings, 2)
    problem = Problem(Trials.from_words(table, settings), inputs, source, "strict", settings, 0)
    row = decode(problem, "linear")["decoding"]
    return judged(row, row["p"], 0.05).iloc[0]


def test_a_word_has_the_labels_of_its_first_phone():
    words = pd.DataFrame({"word": ["mat", "ask", "uh", "key"], "onset": [0.0, 1, 2, 3]})
    words = words.assign(offset=words["onset"] + 0.6, recording="run", phones_from="annotation")
    phones = pd.DataFrame({"phone": ["M", "AE", "T", "AE", "S", "K", "K", "IY"]})
    phones["recording"] = "run"
    phones["onset"] = [0, 0.2, 0.4, 0.99, 1.2, 1.4, 3.01, 3.3]
    phones["offset"] = phones["onset"] + 0.2

    def labels(target):
        found = phone_labels(words, phones, target)
        return dict(zip(found.words["word"], np.array(found.classes)[found.values], strict=True))

    assert labels("phonemes") == {"mat": "M", "ask": "AE", "key": "K"}
    assert labels("manner") == {"mat": "nasal", "ask": "vowel", "key": "plosive"}
    assert labels("place") == {"mat": "labial", "key": "dorsal"}


def test_phonemes_are_not_controlled_away_by_their_own_space(tmp_path, said, rng):
    words, phones = said
    noise = planted.unrelated_features(words, 8, rng)
    heights = planted.identity_of(words.assign(word=phones["phone"]), 8, rng)
    brain = planted.with_responses(noise, words, 1.5 * heights)
    assert result_of(tmp_path, words, phones, brain, "manner")["verdict"] == "decoded"
    assert result_of(tmp_path, words, phones, noise, "manner")["verdict"] == "not decoded"


def test_a_column_is_decoded_unless_a_control_space_explains_it(tmp_path, said, rng):
    words, phones = said
    effort = rng.normal(size=len(words))
    words = words.assign(
        transcript_effort=effort, transcript_echo=effort + rng.normal(size=len(words))
    )
    noise = planted.unrelated_features(words, 6, rng)
    brain = planted.with_responses(noise, words, np.outer(effort, [1, -1, 1]))

    def given(target, spaces):
        return result_of(tmp_path, words, phones, brain, target, control_spaces=spaces)

    assert given("column_echo", ["onsets"])["verdict"] == "decoded"
    assert given("column_effort", ["onsets", "column_effort"])["verdict"] == "decoded"
    echo = given("column_echo", ["onsets", "column_effort"])
    assert (echo["verdict"], echo["explained_by"]) == ("confounded", "column_effort")
    assert "duration" in echo["not_controlled"] and "onsets" not in echo["not_controlled"]


def test_numbers_become_rising_levels(said, rng):
    words = said[0].assign(kept=True, transcript_x=rng.exponential(size=len(said[0])))
    levels = column_labels(words, "x")
    assert list(levels.values) == list(pd.qcut(words["transcript_x"], 5, labels=False))
    mostly_top = words.assign(transcript_x=words["transcript_x"].clip(upper=0.1))
    assert set(column_labels(mostly_top, "x").values) == {0, 1}


def test_the_check_names_a_column_that_is_absent_or_only_marks_the_time(said):
    words = said[0].assign(transcript_half=np.where(said[0].index < 300, "early", "late"))
    text = shortages(words, DecodingSettings(targets=["manner", "column_POS", "column_half"]))
    assert text.startswith("runs without column_pos, column_half.")
    assert "no column `pos`" in text and "cannot be told from the position in the run" in text
    with pytest.raises(InputError, match="Did you mean `phonemes`"):
        validate({"decoding": {"targets": ["phoneme"]}})


def test_moments_are_speech_within_words_and_short_gaps(rng):
    onsets = np.array([[5, 6.1]]) + 4 * np.arange(100)[:, None]
    words = pd.DataFrame(
        {"recording": "run", "onset": onsets.ravel(), "offset": onsets.ravel() + 1}
    )
    moments = moments_of(words, rng)
    assert list(moments["word"] == "speech") == list((moments["onset"] - 5) % 4 < 2.1)
    assert moments["onset"].between(5, words["offset"].max()).all()


def test_speech_is_told_from_silence_only_by_a_brain_that_follows_it(said, rng):
    words, parts = said[0][:300], []
    noise = planted.unrelated_features(words, 4, rng)
    following = planted.with_responses(noise, words, np.full((len(words), 2), 2.0))
    for subject, signal in (("follows", following), ("noise", noise)):
        table = decode_speech(words, signal, SETTINGS, 2, 0)["decoding_speech"]
        parts.append({"decoding_speech": table.assign(subject=subject)})
    given = with_verdicts(stacked(parts), 0.05)["decoding_speech"]
    assert list(given["verdict"]) == ["decoded", "not decoded"]
    with pytest.raises(NotApplicable, match="0 are silence"):
        decode_speech(words.assign(offset=words["onset"] + 9), noise, SETTINGS, 2, 0)


def test_meaning_is_decoded_from_the_region_that_has_it(said, rng):
    words, kept = said[0], said[0][said[0]["kept"]]
    noise = planted.unrelated_features(words, 9, rng)
    own = planted.heard(
        words, planted.with_responses(noise, words, 2 * planted.meaning_of(words)[:, :4])
    )
    regions = ["insula"] * 4 + ["cuneus"] * 3 + ["unlabelled", None]
    anatomy = pd.DataFrame({"channel": noise.names, "region": regions})
    vectors, trials = WordValues(kept, planted.meaning_of(kept)), Trials.from_words(words, SETTINGS)
    found = decode_regions(trials, own, anatomy, vectors, SETTINGS, 0.05, 0)
    scores = found["decoding_regions_predictions"].groupby("region")["score"].mean()
    assert list(scores) == pytest.approx(list(found["decoding_regions"]["score"]))
    labelled = {name: table.assign(subject="01", target="static") for name, table in found.items()}
    table = with_verdicts(labelled, 0.05)["decoding_regions"]
    assert table[["region", "n_channels", "verdict"]].to_numpy().tolist() == [
        ["cuneus", 3, "not decoded"],
        ["insula", 4, "decoded"],
    ]
