"""From events, sound and band power to trials."""

import numpy as np
import pandas as pd
import pytest
from support import as_signal, make_recording

from ieeg_speech.analyses.keywords.alignment import align, leave_out_slips, onset_errors
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.trials import trials_from_events, trials_from_words
from ieeg_speech.analyses.keywords.vocabulary import classifiable, omissions
from ieeg_speech.analyses.keywords.windows import prepare_run
from ieeg_speech.config.inputs import RecordingSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, open_audio_file
from ieeg_speech.inputs.transcript import read_transcript
from ieeg_speech.plan.readiness import check_study
from ieeg_speech.plan.start import open_study
from ieeg_speech.signals.onsets import voice_onsets
from ieeg_speech.simulate import voice


def trial_table(words, cues):
    return pd.DataFrame({"word": words, "cue": np.array(cues, float), "reason": ""})


def spoken(onsets, duration, rng):
    words = pd.DataFrame({"word": "ja", "onset": onsets, "syllables": 2})
    return voice.speak(words.assign(offset=words["onset"] + 0.5), duration, rng)


def recording_with(root, rng, rate=512.0, **events):
    noise = rng.normal(size=(3, round(20 * rate)))
    return make_recording(root, noise, rate, events=pd.DataFrame(events).assign(duration=0.1))


def test_labels_come_from_the_chosen_column_without_marks_and_exclusions(tmp_path, rng):
    recording = recording_with(
        tmp_path,
        rng,
        onset=[1, 3, 5, 6, 7, 9, 11, 13],
        trial_type=["sound on", "cue", "cue", "BAD_cough", "cue", "cue", "cue", "cue"],
        Item=["x", "Up", "null", "x", "+", None, "-", "up"],
        said=["yes"] * 7 + ["No"],
    )
    settings = KeywordSettings(label_column="Item", exclude="+", exclude_where={"said": "no"})
    trials = trials_from_events(recording, settings, RecordingSettings().bad_events, "sound on")
    assert list(trials["word"]) == ["up", "null", "-", "up"]
    assert list(trials["reason"] != "") == [False, False, False, True]


def test_a_flagged_trial_is_left_out_and_an_idle_exclusion_is_told(tmp_path, rng):
    """The window after the voice may begin where the masked cue has ended."""
    recording = recording_with(tmp_path, rng, onset=[3, 6], trial_type="up", artifact=[0, 1], ok=1)
    settings = KeywordSettings(exclude_where={"ok": "false"})
    trials = trials_from_events(recording, settings, RecordingSettings().bad_events, None)
    assert list(trials["reason"]) == ["", "marked as bad in events.tsv"]
    assert "leaves out no trial" in omissions(trials, settings)[-1]


def test_a_transcript_keeps_stop_words_and_rest():
    words = pd.DataFrame({"word": ["up", "um", "rest"], "onset": [1, 2, 3], "kept": False})
    trials = trials_from_words(words, KeywordSettings(words=["Up", "down"]))
    assert list(trials["word"]) == ["up", "rest"]


@pytest.mark.parametrize(
    ("onsets", "options", "expected"),
    [
        ([4, 6, 8], {}, "No problems"),
        ([0.5, 6, 8], {"recalibrate": False}, "No problems"),
        ([0.5, 6, 8], {}, "usable rest before the first trial"),
        ([4, 4, 8], {}, "all start at 4 s"),
        ([4, 6, 8], {"label_column": "word"}, "no column `word`"),
        ([4, 6, 8], {"words": ["left"]}, "lists no trial"),
        ([4, 6, 8], {"onsets": "voice"}, "has no audio"),
        ([4, 6, 8], {"trials": "transcript"}, "has no words"),
        ([4, 6, 8], {"band": [70, 300]}, "nothing above 256 Hz"),
    ],
)
def test_the_quick_check_names_the_fault(tmp_path, rng, onsets, options, expected):
    recording_with(tmp_path, rng, onset=onsets, trial_type=["up", "down", "up"])
    study = open_study({"bids_root": str(tmp_path), "analyses": ["keywords"], "keywords": options})
    assert expected in check_study(study).problem_list()


def test_each_run_is_scaled_on_the_last_clean_rest_before_its_task(rng):
    data = rng.normal(7, 3, (2, 1500))
    data[:, 450:500] = np.nan
    trials = trial_table(["rest", "up", "up"], [0, 6, 9])
    trials, power = prepare_run(trials, as_signal(data), None, KeywordSettings())
    rest = data[:, np.r_[300:450, 500:550]]
    expected = (data - rest.mean(axis=1, keepdims=True)) / rest.std(axis=1, keepdims=True)
    np.testing.assert_allclose(power.data, expected, atol=1e-4)
    assert list(trials["reason"]) == ["before the task", "", ""]


def test_rest_that_is_marked_as_bad_is_no_baseline(rng):
    data = rng.normal(size=(2, 1500))
    data[:, :500] = np.nan
    with pytest.raises(InputError, match="recalibrate: false"):
        prepare_run(trial_table("up", [6, 9]), as_signal(data), None, KeywordSettings())


def test_trials_in_bad_segments_or_past_the_ends_are_left_out(rng):
    signal = as_signal(rng.normal(size=(2, 1000)))
    signal.data[0, 599] = np.nan
    trials = trial_table("up", [-0.5, 2, 5, 6, 9, 9.5, 40])
    trials, power = prepare_run(trials, signal, None, KeywordSettings(recalibrate=False))
    assert list(trials["cue"][trials["reason"] == ""]) == [2, 6, 9]
    np.testing.assert_array_equal(power.data, signal.data)


def test_voice_onsets_are_found_and_clicks_and_noise_are_not(rng):
    sound = spoken([1.0, 3.37, 6.5], 8, rng)
    sound[5 * AUDIO_RATE : 5 * AUDIO_RATE + 40] = 0.9
    sound[: AUDIO_RATE // 2] = np.nan
    np.testing.assert_allclose(voice_onsets(sound, AUDIO_RATE), [1.0, 3.37, 6.5], atol=0.03)
    assert not len(voice_onsets(rng.normal(size=5 * AUDIO_RATE), AUDIO_RATE))


def test_voice_onsets_agree_with_an_aligner_on_real_speech(real):
    path = next((real / "textgrids").rglob("acoustic_corpus*.wav"))
    words = read_transcript(next(path.parent.glob("acoustic_corpus*.TextGrid"))).words
    after_pause = words["onset"][words["onset"] - words["offset"].shift(fill_value=0) > 0.4]
    found = voice_onsets(open_audio_file(path).load(), AUDIO_RATE)
    errors = np.abs(found[:, None] - after_pause.to_numpy()).min(axis=0)
    assert len(errors) >= 3
    assert np.median(errors) < 0.05


def test_silent_trials_get_the_usual_delay_and_slips_are_left_out(rng):
    audio = as_signal(spoken([1.6, 4.6, 13.6], 16, rng), AUDIO_RATE)
    listed = trial_table(["up", "down", "rest", "up", "rest"], [1, 4, 7, 10, 13])
    trials = align(listed, as_signal(rng.normal(size=(2, 1600))), audio, KeywordSettings())
    leave_out_slips(trials, KeywordSettings())
    np.testing.assert_allclose(trials["onset"] - trials["cue"], 0.6, atol=0.03)
    assert list(trials["reason"][2:]) == ["", "no voice was found", "a voice was found during rest"]


def test_brain_onsets_find_a_planted_rise_without_labels_or_voice(rng):
    cues = np.arange(1, 60, 3)
    said = cues + rng.uniform(0.4, 1.2, len(cues))
    power = rng.normal(size=(16, 6200))
    for frame in np.round(100 * (said - 0.15)).astype(int):
        power[:3, frame : frame + 60] += 2
    settings, audio = KeywordSettings(onsets="brain"), as_signal(spoken(said, 62, rng), AUDIO_RATE)
    trials = align(trial_table("up", cues), as_signal(power), audio, settings)
    np.testing.assert_allclose(trials["onset"], said - 0.15, atol=0.05)
    assert onset_errors(trials)["onset_lag_ms"] == pytest.approx(-150, abs=30)
    blind = align(trial_table("rest", cues), as_signal(power), None, settings)
    assert blind["onset"].equals(trials["onset"])


def test_annotations_that_are_no_words_are_not_quoted():
    words = ["yes", "no"] * 3 + ["pt j. smith awake"]
    trials = pd.DataFrame(
        {"word": words, "recording": "run", "reason": "", "from_annotations": True}
    )
    kept = classifiable(trials, KeywordSettings())
    assert list(kept["word"]) == [*words[:6], "an annotation"] and "from_annotations" not in kept
