import numpy as np
import pandas as pd
import pytest
import soundfile
from support import make_recording

from ieeg_speech.analyses.recordings.sync import synchronise
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.signals.synchronise import match_loudness
from ieeg_speech.simulate import lexicon, voice
from ieeg_speech.simulate.reading import read_aloud

GO = pd.DataFrame({"onset": [3.0], "duration": 0, "trial_type": ["go"]})


@pytest.fixture
def sound(rng):
    words = read_aloud(lexicon.story(150, rng), rng)
    return voice.speak(words, words["offset"].max() + 1, rng)


def synchronised(recording, **options):
    speech = SpeechSettings(**options)
    return synchronise(recording, open_audio(recording, speech), speech)


@pytest.mark.parametrize(
    ("options", "offsets"),
    [
        ({"audio_channel": "LA2"}, [0, 4]),
        ({"audio": "a.wav"}, [4, 4]),
        ({"audio": "a.wav", "words": "sub-01/ieeg/{stem}_events.tsv"}, [4, 0]),
    ],
)
def test_what_is_on_the_recordings_clock_stays_there(tmp_path, rng, options, offsets):
    recording = make_recording(tmp_path, rng.normal(size=(2, 5000)), 500.0, events=GO)
    soundfile.write(tmp_path / "a.wav", rng.uniform(-1, 1, 16_000), 16_000)
    sync = synchronised(recording, **options, sync={"event": "go", "offset": 1})["sync"]
    assert list(sync[["offset", "words_offset"]].iloc[0]) == offsets


@pytest.mark.parametrize(("at", "lost"), [(50, 12), (20, 0.4), (40, 0.15)])
def test_a_gap_in_the_audio_is_refused(tmp_path, sound, at, lost):
    recording = make_recording(tmp_path, 1000 * sound[None, ::8], 2000.0, ["MIC"])
    cut = np.delete(sound, np.s_[16_000 * at : round(16_000 * (at + lost))])
    soundfile.write(tmp_path / "a.wav", cut, 16_000)
    with pytest.raises(InputError, match="A recorder may have stopped"):
        synchronised(recording, audio="a.wav", sync={"channel": "MIC"})


def test_a_repeated_stimulus_with_a_stretch_missing_is_not_taken_for_a_gap(tmp_path, sound):
    repeated = np.tile(sound[: 30 * 16_000], 4)
    soundfile.write(tmp_path / "a.wav", repeated, 16_000)
    bad = pd.DataFrame({"onset": [40], "duration": 15, "trial_type": "BAD_cough"})
    microphone = 1000 * np.pad(repeated, (48_000, 0))[None, : -8 * 16_000 : 8]
    recording = make_recording(tmp_path, microphone, 2000.0, ["MIC"], bad, type="MISC")
    tables = synchronised(recording, audio="a.wav", sync={"channel": "MIC"})
    assert tables["notes"].empty and tables["sync"]["offset"].item() == pytest.approx(3, abs=0.01)


def test_sparse_words_that_sound_alike_are_not_taken_for_a_gap(rng):
    for _ in range(30):
        heard = np.zeros(500 * 200)
        for onset in np.cumsum(rng.choice([2.2, 2.2, 4.4, 11], 30) + rng.uniform(0, 0.3, 30)):
            heard[round(500 * onset) :][:200] += np.hanning(200)[
                : max(len(heard) - round(500 * onset), 0)
            ]
        recorded, audio = (heard + rng.normal(0, 0.01, len(heard)) for _ in range(2))
        clock, _, _, jumps = match_loudness(recorded - recorded.mean(), audio - audio.mean())
        assert not jumps and clock.offset == pytest.approx(0, abs=0.01)


def test_tracks_that_differ_are_warned_of_until_one_is_chosen(tmp_path, sound):
    recording = make_recording(tmp_path, np.zeros((1, 1000)), 10.0, events=GO)
    times = np.arange(len(sound)) / 16_000
    beeps = 0.9 * np.sin(6000 * times) * (times % 0.5 < 0.25)
    soundfile.write(tmp_path / "a.wav", np.c_[beeps, 0.1 * sound], 16_000)
    options = {"audio": "a.wav", "sync": {"event": "go"}}
    assert "speech.audio_track" in synchronised(recording, **options)["notes"]["text"].item()
    assert synchronised(recording, **options, audio_track=2)["notes"].empty
    loaded = open_audio(recording, SpeechSettings(**options, audio_track=2)).load()
    assert np.corrcoef(loaded, sound)[0, 1] > 0.99


def test_a_stimulus_is_never_summed_with_itself(tmp_path):
    (tmp_path / "stimuli").mkdir()
    soundfile.write(tmp_path / "stimuli/a.wav", 0.5 * np.sin(np.arange(32_000)), 16_000)

    def played_at(*onsets):
        events = pd.DataFrame({"onset": onsets, "stim_file": "a.wav"})
        recording = make_recording(tmp_path, np.zeros((1, 100)), 10.0, events=events)
        return open_audio(recording, SpeechSettings(audio="stim_file")).load()

    assert np.abs(played_at(1, 1, 2.8)).max() == pytest.approx(0.5, abs=0.02)
    with pytest.raises(InputError, match="named again"):
        played_at(1, 1.5)
