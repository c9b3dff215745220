"""What events.tsv places: stimuli, spans, cues, and the start of the audio."""

import numpy as np
import pandas as pd
import pytest
import soundfile
from support import make_recording

from ieeg_speech.analyses.words.describe import describe_words
from ieeg_speech.config.inputs import SpeechSettings, WordSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.clock import stated_clocks
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.spoken import read_words
from ieeg_speech.inputs.transcript import Transcript
from ieeg_speech.store.clock import Clock


@pytest.fixture
def having(tmp_path):
    (tmp_path / "stimuli").mkdir()

    def recording(spans=None, **columns):
        made = make_recording(tmp_path, np.zeros((1, 600)), 10.0, events=pd.DataFrame(columns))
        return Recording(made.path, {"spans": spans or {}})

    return recording


def test_the_nth_of_a_repeated_event_starts_the_words(having):
    recording = having(onset=[1, 5, 9], trial_type=["start", "music", "music"])

    def start(**more):
        speech = SpeechSettings(sync={"event": "music", **more})
        return stated_clocks(recording, None, speech)[1].offset

    assert (start(occurrence=1), start(occurrence=2, offset=0.5)) == (5, 9.5)
    for wrong in ({}, {"occurrence": 3}):
        with pytest.raises(InputError, match="occurs 2 times"):
            start(**wrong)


def test_codes_make_spans_of_speech_and_of_artefact(having):
    spans = {"asked": (401, 402), "BAD_gap": (8, 9)}
    recording = having(
        spans, onset=[1, 3, 10, 20, 22.5, 30, 31], value=[401, 402, 401, 401, 402, 8, 9]
    )
    words = read_words(
        recording, SpeechSettings(words="events", rows={"trial_type": "asked"})
    ).words
    assert words[["onset", "offset"]].values.tolist() == [[1, 3], [20, 22.5]]
    assert recording.bad_spans == [(300, 311)]
    assert "make only 2 spans" in recording.warnings()[0]


def test_transcripts_are_placed_with_their_sounds(having, tmp_path):
    recording = having(onset=[2, 6, 9, 20], stim_file=["a.wav", "b.wav", "n/a", "a.wav"])
    for name in "ab":
        soundfile.write(tmp_path / f"stimuli/{name}.wav", np.sin(np.arange(16_000)) / 2, 16_000)
    (tmp_path / "stimuli/a.csv").write_text("word,onset,offset\ncat,0.25,0.5")
    for pattern in ("stim_file", "stimuli/{stim_file}.csv"):
        speech = SpeechSettings(audio="stim_file", words=pattern, sync={"offset": 0.5})
        found = read_words(recording, speech)
        assert list(found.words["onset"]) == [2.75, 20.75] and "b.wav" in found.warnings[0]
        assert stated_clocks(recording, open_audio(recording, speech), speech)[0].offset == 2.5
    with pytest.raises(InputError, match="asks for `stim`"):
        read_words(recording, SpeechSettings(words="stimuli/{stim}.csv"))


def test_several_rows_of_a_trial_present_its_stimulus_once(having, tmp_path):
    for name in "ab":
        (tmp_path / "stimuli" / name).mkdir()
        soundfile.write(tmp_path / f"stimuli/{name}/s.wav", np.sin(np.arange(16_000)) / 2, 16_000)
        (tmp_path / f"stimuli/{name}/s.csv").write_text("word,onset,offset\ncat,0.25,0.5")
    files = ["a/s.wav"] * 2 + ["b/s.wav"] * 2
    recording = having(onset=[2, 3, 9, 10], trial_type=["on", "off"] * 2, stim_file=files)
    speech = {"audio": "stim_file", "words": "stim_file"}
    assert "in turn" in open_audio(recording, SpeechSettings(**speech)).warnings[0]
    chosen = SpeechSettings(**speech, rows={"trial_type": "on"})
    assert open_audio(recording, chosen).sounds == [(0, 1, "a/s"), (7, 8, "b/s")]
    assert list(read_words(recording, chosen).words["stimulus"]) == ["a/s", "b/s"]


@pytest.mark.parametrize(("seconds", "start"), [(30, 5), (60, None), (50, None)])
def test_one_sound_on_every_row_is_played_once(having, tmp_path, rng, seconds, start):
    soundfile.write(tmp_path / "stimuli/all.wav", rng.normal(0, 0.1, 8000 * seconds), 8000)
    recording = having(onset=[5, 15, 25], duration=10, stim_file="all.wav")
    audio = open_audio(recording, SpeechSettings(audio="stim_file"))
    assert (audio.duration, audio.start) == (seconds, start)


def test_a_tier_that_contradicts_the_spelling_is_a_warning(having, tmp_path):
    onsets = np.arange(5.0)
    words = pd.DataFrame({"text": "banana", "onset": onsets, "offset": onsets + 0.5})
    transcript = Transcript(tmp_path / "a.TextGrid", words, {"phone": words.assign(text="a")})
    options = having(onset=[1]), SpeechSettings(), "en", WordSettings()
    (warning,) = describe_words(transcript, Clock(), *options)["notes"]["text"]
    assert "syllables of 5 of 5 words" in warning
