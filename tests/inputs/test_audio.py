import numpy as np
import pandas as pd
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly
from support import make_recording

from ieeg_speech.analyses.recordings.sync import audio_on_recording_clock, synchronise
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import Audio, open_audio, open_audio_file
from ieeg_speech.signals.sound import cochlear_envelope, speech_or_silence
from ieeg_speech.signals.synchronise import loudness
from ieeg_speech.store.clock import Clock, clock_of


def tone(rate, seconds=1.0, hertz=440):
    return 0.4 * np.sin(2 * np.pi * hertz * np.arange(int(rate * seconds)) / rate)


def in_memory(samples):
    return Audio(lambda: samples.astype(np.float32), len(samples) / 16_000)


@pytest.fixture(scope="module")
def speech(real):
    """Real speech, forwards, backwards and slowed, so that no stretch occurs twice."""
    once = open_audio_file(real / "textgrids" / "acoustic_corpus.wav").load()
    return np.concatenate([once, once[::-1], resample_poly(once, 5, 4)])


@pytest.mark.parametrize(
    ("name", "rate", "subtype", "gains"),
    [
        ("a.wav", 44_100, "PCM_24", [1]),
        ("a.wav", 8000, "PCM_U8", [1, 1]),
        ("a.wav", 48_000, "FLOAT", [1, -1]),
        ("a.flac", 22_050, "PCM_16", [2, 0]),
    ],
)
def test_any_audio_becomes_the_same_mono(tmp_path, name, rate, subtype, gains):
    soundfile.write(tmp_path / name, np.outer(tone(rate), gains) + 0.1, rate, subtype)
    samples = open_audio_file(tmp_path / name).load()
    assert np.abs(samples - tone(16_000))[100:-100].max() < 0.01


def test_truncated_audio_is_refused(tmp_path):
    for path in (tmp_path / "a.wav", tmp_path / "a.flac"):
        soundfile.write(path, tone(16_000, 5), 16_000)
        path.write_bytes(path.read_bytes()[:-9000])
        with pytest.raises(InputError, match=path.name):
            open_audio_file(path)


def test_stimulus_files_are_placed_at_their_events(tmp_path):
    (tmp_path / "stimuli").mkdir()
    soundfile.write(tmp_path / "stimuli" / "beep.wav", tone(44_100, 0.5), 44_100)
    events = pd.DataFrame({"onset": [2, 3, 6], "stim_file": ["beep.wav", "face.png", "beep.wav"]})
    recording = make_recording(tmp_path, np.zeros((1, 1000)), 100.0, events=events)
    audio = open_audio(recording, SpeechSettings(audio="stim_file"))
    clock = clock_of(synchronise(recording, audio, SpeechSettings(sync={}))["sync"])
    level = np.abs(audio_on_recording_clock(audio, clock, recording).data[0]).reshape(-1, 8000)
    assert list(np.flatnonzero(np.nan_to_num(level).mean(axis=1) > 0.1) / 2) == [2, 6]


def test_audio_can_be_a_channel_of_the_recording(tmp_path):
    recording = make_recording(tmp_path, [1000 * tone(4000)], 4000.0, ["MIC"])
    audio = open_audio(recording, SpeechSettings(audio_channel="MIC"))
    assert audio.start == 0
    assert np.corrcoef(audio.load(), tone(16_000))[0, 1] > 0.999


def test_sync_by_event_and_offset(tmp_path):
    events = pd.DataFrame(
        {"onset": [1.5, 3, 4], "trial_type": ["go", "x", "x"], "value": [9, 1, 2]}
    )
    recording = make_recording(tmp_path, np.zeros((1, 1000)), 100.0, events=events)

    def offset(**sync):
        return synchronise(recording, in_memory(tone(16_000)), SpeechSettings(sync=dict(**sync)))[
            "sync"
        ]["offset"][0]

    assert offset(event="go") == offset(event=9) == offset(offset={recording.name: 1.5}) == 1.5
    assert offset(event="go", offset=-0.25) == 1.25
    for sync, message in [
        ({"event": "x"}, "occurs 2 times"),
        ({"event": "start"}, r"no event 'start'.*'go'"),
        ({"offset": 1500}, "milliseconds"),
        ({}, "nothing says how they line up"),
    ]:
        with pytest.raises(InputError, match=message):
            offset(**sync)


@pytest.mark.parametrize(("offset", "drift"), [(3.217, 300e-6), (-4.5, -80e-6)])
def test_an_aliased_microphone_gives_offset_and_drift(tmp_path, speech, rng, offset, drift):
    times = np.arange(95_000) / 999.412
    positions = (times - offset) / (1 + drift) * 16_000
    heard = np.interp(positions, np.arange(len(speech)), speech, left=0, right=0)
    microphone = -200 * heard / heard.std() + rng.normal(500, 20, len(times))
    recording = make_recording(tmp_path, [microphone], 999.412, ["MIC"])
    sync = synchronise(recording, in_memory(speech), SpeechSettings(sync={"channel": "MIC"}))[
        "sync"
    ]
    ends = np.array([0, len(speech) / 16_000])
    assert clock_of(sync).to_recording(ends) == pytest.approx(
        offset + (1 + drift) * ends, abs=0.004
    )
    assert sync["match"][0] > 0.7


def test_a_microphone_that_heard_something_else_is_refused(tmp_path, speech, rng):
    recording = make_recording(tmp_path, rng.normal(0, 50, (1, 90_000)), 1000.0, ["MIC"])
    with pytest.raises(InputError, match="does not match"):
        synchronise(recording, in_memory(speech), SpeechSettings(sync={"channel": "MIC"}))["sync"]


def test_drift_is_corrected_in_the_audio(tmp_path):
    click = np.zeros(100 * 16_000)
    click[90 * 16_000 : 90 * 16_000 + 3] = 1
    recording = make_recording(tmp_path, np.zeros((1, 1100)), 10.0)
    placed = audio_on_recording_clock(in_memory(click), Clock(2, 1e-3), recording).data[0]
    assert np.nanargmax(placed) / 16_000 == pytest.approx(92.09, abs=2e-4)
    assert np.isnan(placed[: 2 * 16_000 - 1]).all()


@settings(derandomize=True, database=None)
@given(st.floats(-1e4, 1e4), st.floats(-1e-3, 1e-3), st.floats(0, 1e5))
def test_clock_conversions_undo_each_other(offset, drift, time):
    clock = Clock(offset, drift)
    assert clock.to_audio(clock.to_recording(time)) == pytest.approx(time, abs=1e-8)


def test_the_envelope_follows_a_modulation_without_delay(rng):
    times = np.arange(40 * 16_000) / 16_000
    sound = rng.normal(size=len(times)) * (1 + 0.9 * np.sin(2 * np.pi * 4 * times))
    envelope = cochlear_envelope(sound, 16_000)
    component = envelope @ np.exp(-2j * np.pi * 4 * np.arange(len(envelope)) / 100)
    assert np.angle(1j * component) / (2 * np.pi * 4) == pytest.approx(0, abs=0.001)
    assert 2 * abs(component) / envelope.sum() == pytest.approx(0.9, abs=0.03)
    hum, voice = (cochlear_envelope(tone(16_000, 3, hertz), 16_000)[100:200] for hertz in (50, 440))
    assert hum.mean() < 0.01 * voice.mean()


def test_words_give_speech_or_silence():
    envelope = speech_or_silence(pd.DataFrame({"onset": [1, 1.2, 3], "offset": [1.5, 2, 4]}))
    assert np.array_equal(envelope[[50, 130, 180, 250, 350]], [np.nan, 1, 1, 0, 1], equal_nan=True)


def test_a_bad_segment_in_recorded_audio_stays_local(tmp_path):
    events = pd.DataFrame({"onset": [5], "duration": [1], "trial_type": ["BAD_pop"]})
    recording = make_recording(tmp_path, [1000 * tone(2000, 20)], 2000.0, ["MIC"], events)
    samples = open_audio(recording, SpeechSettings(audio_channel="MIC")).load()
    missing = np.flatnonzero(np.isnan(samples)) / 16_000
    assert (missing[0], missing[-1]) == pytest.approx((5, 6), abs=0.01)


def test_long_audio_is_kept_on_disk_and_gives_the_same(tmp_path, rng, monkeypatch):
    sound = rng.normal(0.1, 0.1, 80_000) * tone(8000, 10, hertz=1.3)
    soundfile.write(tmp_path / "a.wav", sound, 8000, "FLOAT")
    audio = open_audio_file(tmp_path / "a.wav")
    whole, curve = audio.load(), loudness(audio.load(), 16_000)
    monkeypatch.setattr("ieeg_speech.store.streamed._BYTES_IN_MEMORY", 1000)
    monkeypatch.setattr("ieeg_speech.signals.synchronise._SECONDS_AT_ONCE", 1.5)
    mapped = audio.load()
    assert isinstance(mapped.base, np.memmap) and np.array_equal(mapped, whole)
    assert np.allclose(loudness(mapped, 16_000), curve)


@pytest.mark.parametrize("rate", [100, 16_000])
def test_a_file_that_holds_an_envelope_is_refused(tmp_path, rate):
    recording = make_recording(tmp_path, np.zeros((1, 500)), 100.0)
    soundfile.write(tmp_path / "a.wav", np.abs(tone(rate, 5, hertz=2)), rate)
    with pytest.raises(InputError, match="probably an envelope"):
        open_audio(recording, SpeechSettings(audio="a.wav")).load()


@pytest.mark.parametrize("rate", [128.0, 2000.0])
def test_a_channel_that_holds_an_envelope_is_refused(tmp_path, rate):
    recording = make_recording(tmp_path, [1000 * np.abs(tone(rate, 5, hertz=2))], rate, ["MIC"])
    with pytest.raises(InputError, match=r"(?s)channel MIC.*speech\.envelope_channel"):
        open_audio(recording, SpeechSettings(audio_channel="MIC")).load()


def test_a_microphone_channel_may_carry_slow_waves_ten_times_its_size(tmp_path):
    voice = 100 * tone(2000, 5)
    recording = make_recording(tmp_path, [voice + 1000 * tone(2000, 5, hertz=7)], 2000.0, ["MIC"])
    assert len(open_audio(recording, SpeechSettings(audio_channel="MIC")).load()) == 80_000


def test_the_envelope_keeps_changes_to_a_copy_on_write_array(tmp_path):
    np.save(tmp_path / "a.npy", tone(16_000))
    samples = np.load(tmp_path / "a.npy", mmap_mode="c")
    samples[:] = 0
    assert not cochlear_envelope(samples, 16_000).any() and not samples.any()
