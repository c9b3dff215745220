import numpy as np
import pandas as pd
import pytest
from support import as_signal, make_recording

from ieeg_speech.analyses.contamination import contamination_test
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.sensitivity import detectable_effect, plant, sensitivity
from ieeg_speech.analyses.timing import encoding, time_course, timing_problem
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.config.trust import ContaminationSettings, SensitivitySettings, TimingSettings
from ieeg_speech.inputs.audio import open_audio_file
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.simulate import features, lexicon, voice
from ieeg_speech.simulate.reading import Reader, read_aloud, reading_voltage
from ieeg_speech.stimulus.spaces import describe

DECODING, TIMING = DecodingSettings(folds=3), TimingSettings()


@pytest.fixture
def words(rng):
    return features.spoken_words([lexicon.story(300, rng) for _ in range(2)], "01", rng)


@pytest.fixture
def noise(words, rng):
    return features.unrelated_features(words, 6, rng)


def heard(words, signal, envelope=None):
    return Input(signal, describe(words, signal, envelope=envelope), 2)


@pytest.mark.parametrize("speaker", ["synthetic", "real"])
def test_a_leak_is_flagged_and_strong_true_tracking_is_not(tmp_path, rng, speaker, request):
    spoken = read_aloud(lexicon.story(300, rng), rng)
    sound = voice.speak(spoken, spoken["offset"].max() + 1, rng)
    if speaker == "real":
        once = open_audio_file(
            request.getfixturevalue("real") / "textgrids/acoustic_corpus.wav"
        ).load()
        sound = np.concatenate([once[:: (-1) ** k][7000 * k :] for k in range(5)])
    followers = {0: (0.0, 4.0), 1: (0.1, 1.0), 2: (-0.05, -0.8)}
    reader = Reader(n_channels=6, followers=followers, contaminated=(4,))
    recording = make_recording(
        tmp_path, reading_voltage(reader, spoken, sound, 0, 0, 1024, rng)[:-1], 1024.0
    )
    audio = as_signal(np.pad(sound, (0, 3 * 16_000), constant_values=np.nan), 16_000)
    table = contamination_test(
        recording, list(recording.channels["name"]), audio, ContaminationSettings(), 0
    )
    assert list(table["channel"][table["flagged"]]) == ["LA5"]


def test_the_time_course_peaks_where_the_response_is(words, noise):
    def course(signal):
        problem = timing_problem(words, heard(words, signal), "syllables", DECODING, TIMING, 0)
        return time_course(problem, TIMING)["timing"]

    table = course(
        features.with_responses(noise, words, np.outer(words["syllables"] - 2.0, [1.5, -1.5, 1.5]))
    )
    assert table["time_ms"][table["score"].idxmax()] in (0, 100)
    assert table.set_index("time_ms")["significant"][[0, 100]].all()
    assert not course(noise)["significant"].any()


def test_the_time_course_names_the_rhythm_that_explains_it(words, noise):
    signal = features.with_responses(noise, words, np.full((len(words), 4), 4.0))
    problem = timing_problem(words, heard(words, signal), "syllables", DECODING, TIMING, 0)
    table = time_course(problem, TIMING)["timing"]
    assert not table["significant"].any()
    assert table["explained_by"].mode()[0] == "onsets"


def test_encoding_credits_the_embedding_only_beyond_duration_and_envelope(words, noise, rng):
    duration = (words["offset"] - words["onset"]).to_numpy()
    vectors = np.column_stack([features.meaning_of(words), 8 * duration]).astype(np.float32)
    # Channel 1 follows meaning. Channels 2 and 3 follow what the embedding and the baseline share.
    signal = features.with_responses(noise, words, vectors[:, [0, -1]])
    envelope = features.with_responses(noise.with_data(0 * noise.data[:1]), words, vectors[:, [1]])
    signal.data[2] += envelope.data[0]
    problem = timing_problem(
        words, heard(words, signal, envelope), WordValues(words, vectors), DECODING, TIMING, 0
    )
    table = encoding(problem, TIMING)
    assert set(table["channel"][table["significant"]]) == {"C1"}
    assert table["time_ms"][table["r2_gain"].idxmax()] == 50
    assert (table.groupby("channel")["r2_baseline"].max()[["C2", "C3"]] > 0.2).all()


def test_the_planted_step_has_the_stated_size(words, noise):
    trials = Trials.from_words(words, DECODING)
    without, stepped = (
        plant(noise, trials, "syllables", effect, 2, np.random.default_rng(1))
        for effect in (0, 0.5)
    )
    at = np.round(100 * trials.onsets("01", noise)).astype(int) + 15
    sizes = (stepped.data - without.data)[:, at].std(axis=1) / noise.data.std(axis=1)
    assert np.sort(sizes) == pytest.approx([0, 0, 0, 0, 0.5, 0.5], abs=0.01)


def test_power_rises_from_nothing_even_when_the_subject_has_a_true_signal(words, noise):
    signal = features.with_responses(noise, words, np.outer(words["syllables"] - 2.0, [2, -2, 2]))
    settings = SensitivitySettings(effects=[1], repeats=10, word_shares=[0.1, 0.5], n_shifts=100)
    tables = sensitivity(
        words, heard(words, signal), "syllables", DECODING, settings, n_results=4, seed=0
    )
    power = tables["sensitivity"].set_index("effect")
    assert power["power_null"][0] <= 0.1 and power["power_null"][1] == 1
    assert power["power"][0] <= 0.1 and power["power"][1] >= 0.8
    assert len(tables["sensitivity_limits"]) == 2  # A tenth of the words is too few.


def test_the_detectable_effect_is_where_power_stays_high():
    def crossing(*power):
        return detectable_effect(pd.DataFrame({"effect": [0, 1, 2, 3], "power": power}))

    assert crossing(0, 0.9, 0.6, 1) == pytest.approx(2.5)
    assert np.isnan(crossing(0, 0.2, 0.9, 0.7))


def test_planted_meaning_must_pass_the_controls_too(words, noise):
    meanings = WordValues(words, features.meaning_of(words))
    settings = SensitivitySettings(effects=[1.5], repeats=3, word_shares=[], n_shifts=100)
    tables = sensitivity(
        words, heard(words, noise), meanings, DECODING, settings, n_results=1, seed=0
    )
    assert list(tables["sensitivity"]["power"]) == [0, 1]
