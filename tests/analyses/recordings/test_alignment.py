import numpy as np
import pandas as pd
import planted
import pytest
from scipy.ndimage import shift
from support import as_signal, smooth_noise

from ieeg_speech.analyses.recordings.alignment import BRAIN, WORDS, Run, check_alignment
from ieeg_speech.signals.sound import speech_or_silence
from ieeg_speech.simulate import lexicon


@pytest.fixture
def make(rng):
    def run(name, lag=0.1, gain=0.5):
        words = planted.spoken_words([lexicon.story(300, rng)], "01", rng)
        sound = np.nan_to_num(speech_or_silence(words))
        data = smooth_noise(rng, (6, len(sound)), 0.8)
        data[0] += gain * shift(sound / sound.std(), round(100 * lag), order=0)
        return Run(name, as_signal(data), as_signal(sound), words)

    return run


def judged(*runs):
    tables = check_alignment(list(runs))
    whole = tables["alignment"].query("part == 0").set_index(["recording", "check"])
    return whole, " ".join(tables["notes"].query("level == 'warning'")["text"])


@pytest.mark.parametrize(("lag", "gain"), [(0.1, 0.5), (0.3, 0.5), (-0.3, -0.5), (0, 0)])
def test_an_early_late_or_silent_brain_is_no_alarm(make, lag, gain):
    whole, warning = judged(make("a", lag, gain))
    assert list(whole["verdict"]) == ["aligned", "aligned" if gain else "no evidence"]
    assert not warning


@pytest.mark.parametrize("offset", [-0.5, 0.5, 7, -40])
def test_a_wrong_offset_is_named(make, offset):
    whole, warning = judged(make("a", 0.1 + offset))
    assert whole["lag"]["a", BRAIN] == pytest.approx(0.1 + offset, abs=0.03)
    assert "offset is probably wrong" in warning


def test_words_that_are_late_in_one_part_are_found_there(make):
    run = make("a")
    run.words.loc[run.words["onset"] > 100, ["onset", "offset"]] += 1.5
    assert "the words come 1.5" in judged(run)[1].replace("1.48", "1.5")


def test_swapped_files_name_the_other_run(make):
    a, b = make("a"), make("b")
    whole, _ = judged(Run("a", a.brain, a.audio, b.words), Run("b", b.brain, b.audio, a.words))
    assert whole["other_run"].dropna().to_dict() == {("a", WORDS): "b", ("b", WORDS): "a"}
    whole, _ = judged(Run("a", a.brain, b.audio), Run("b", b.brain, a.audio))
    assert list(whole["other_run"]) == ["b", "a"]


def test_files_from_outside_the_study_match_nowhere(make):
    a, b, stranger = make("a", gain=1), make("b", gain=1), make("c")
    whole, _ = judged(a, Run("b", b.brain, stranger.audio, b.words))
    assert list(whole.loc["b", "verdict"]) == ["no match", "no match"]


@pytest.mark.parametrize(("offset", "verdict"), [(0, "aligned"), (0.6, "offset"), (4, "offset")])
def test_evenly_spaced_trials_are_checked_too(rng, offset, verdict):
    onsets = 3 + np.cumsum(rng.uniform(3.9, 4.3, 70))
    words = pd.DataFrame({"onset": onsets, "offset": onsets + 0.6})
    sound = as_signal(np.nan_to_num(speech_or_silence(words)))
    assert judged(Run("a", None, sound, words + offset))[0]["verdict"].item() == verdict
