"""Channels, stretches and montages that used to give a confident wrong result."""

import numpy as np
import pandas as pd
import pytest
from support import make_recording

from ieeg_speech.analyses.recordings.describe import describe_recording
from ieeg_speech.analyses.responses.analysis import measure_responses
from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.signals.reference import chosen_reference, reference_matrix
from ieeg_speech.signals.scaling import without_spikes
from ieeg_speech.simulate import brain
from ieeg_speech.store.signal import Signal, pool

RATE, SECONDS = 512.0, 60
TIMES = np.arange(int(RATE * SECONDS)) / RATE
SPEAKING = np.sin(2 * np.pi * 0.7 * TIMES) > 0


@pytest.fixture
def voltage(rng):
    return brain.background(12, len(TIMES), RATE, rng).astype(float)


def power_of(recording, **cleaning):
    settings = CleaningSettings(**cleaning), BandPowerSettings()
    return band_power(recording, recording.usable_channels, "stft", *settings)


def described(recording, **cleaning):
    return describe_recording(recording, CleaningSettings(**cleaning), (60, 150))


def test_a_channel_that_is_loud_only_in_the_band_is_left_out(tmp_path, rng, voltage):
    voltage[3] += 90 * brain.shaped_noise(len(TIMES), RATE, rng, (60, 150))
    table = described(make_recording(tmp_path, voltage, RATE))["channels"]
    assert table["reason"].dropna().to_dict() == {3: "loud in the band"}
    assert table["relative_amplitude"][3] < CleaningSettings().noisy_ratio


def test_a_channel_that_is_loud_now_and_then_does_not_spread(tmp_path, rng, voltage):
    voltage[3] += 40 * SPEAKING * brain.shaped_noise(len(TIMES), RATE, rng, (60, 150))
    recording, speaking = (
        make_recording(tmp_path, voltage, RATE),
        np.interp(np.arange(SECONDS * 100) / 100, TIMES, SPEAKING),
    )

    def spread(**cleaning):
        r = np.corrcoef(speaking, power_of(recording, **cleaning)[0].data)[0, 1:]
        assert r[3] > 0.7
        return np.delete(r, 3).mean()

    assert spread(robust=False) > 0.2 and abs(spread()) < 0.03


def test_the_default_reference_suits_the_montage():
    sizes = [(6, 6), (8, 7), (100, 3), (100, 90)]
    assert [chosen_reference("auto", *size) for size in sizes] == ["none", "average"] * 2
    assert chosen_reference("average", 3) == "average"


def test_held_saturated_and_marked_stretches_cost_only_their_channels(tmp_path, voltage):
    voltage[:, 5120:7680] = 0
    voltage[1, 15360:15400] = 3000
    rows = {"onset": [40, 50], "duration": 2, "trial_type": "n/a", "value": "BAD_pop"}
    events = pd.DataFrame(rows | {"channel": ["LA3", "LA4, LA5"]})
    power, tables = power_of(make_recording(tmp_path, voltage, RATE, events=events))
    missing = {t: list(np.flatnonzero(np.isnan(power.data[:, 100 * t]))) for t in (12, 30, 41, 51)}
    assert missing == {12: list(range(12)), 30: [1], 41: [2], 51: [3, 4]}
    assert tables["losses"]["masked"][0] == pytest.approx(6 / SECONDS, abs=0.003)
    assert np.mean(~pool([power]).valid()) == pytest.approx(6 / SECONDS, abs=0.003)


def test_gaps_that_follow_a_condition_are_no_response(rng):
    onsets, data = np.arange(2, 595, 2.0) + rng.uniform(0, 0.3, 297), rng.lognormal(size=(4, 60000))
    labels = rng.choice(["a", "b"], len(onsets))
    for first in np.round(100 * onsets[labels == "a"][::2]).astype(int):
        data[0, first : first + 60] = np.nan
    events = pd.DataFrame({"recording": "run", "onset": onsets, "duration": 0.3, "label": labels})
    signal = Signal(data, 100.0, list("ABCD"), {"run": 60000})
    settings = ResponseSettings(contrasts={"c": (["a"], ["b"])})
    left_out, filled = (
        measure_responses(pool([signal], for_ranks), events, settings)["responses"]
        for for_ranks in (False, True)
    )
    masked = left_out["channel"] == "A"
    assert not left_out["significant"][masked].any() and filled["significant"][masked].any()


def test_gaps_that_would_cost_all_channels_too_much_are_filled_with_a_warning(tmp_path, voltage):
    starts = {"LA3": np.arange(2, 58, 3), "LA5": [10, 20, 30]}
    rows = [{"onset": t, "channel": name} for name, times in starts.items() for t in times]
    events = pd.DataFrame(rows).assign(duration=0.2, trial_type="BAD_emg").sort_values("onset")
    power, tables = power_of(make_recording(tmp_path, voltage, RATE, events=events))
    assert "masked in LA3 to leave" in tables["notes"]["text"].item()
    assert list(pool([power]).valid()[[510, 1010]]) == [True, False]


def test_a_coarsely_quantised_channel_is_not_taken_for_held(tmp_path, voltage):
    recording = make_recording(tmp_path, np.round(voltage / 30) * 30, RATE)
    assert np.isfinite(recording.read(recording.usable_channels)).all()


def test_spikes_are_clipped_around_a_level_that_drifts(rng):
    level = np.linspace(0, 3, 60_000)
    values = level + rng.normal(size=len(level))
    values[::600] += 100
    left = without_spikes(values, 6000, 4) - level
    assert left[::600] == pytest.approx(4, abs=0.3) and np.mean(left != values - level) < 0.002


def test_clinical_names_are_paired_and_a_grid_is_not_paired_across():
    clinical = ["EEG A1-Ref", "EEG A2-Ref", "POL A3"]
    assert reference_matrix(clinical, "bipolar", {})[1] == ["A1-A2", "A2-A3"]
    grid = {f"G{k + 1}": [10 * (k % 8), 10 * (k // 8), 0] for k in range(16)}
    pairs = reference_matrix(list(grid), "bipolar", grid)[1]
    assert len(pairs) == 14 and "G8-G9" not in pairs
    assert reference_matrix(list(grid), "laplacian", grid)[0][7, 8] == 0


def test_a_contact_without_a_pair_is_accounted_for(tmp_path, voltage):
    recording = make_recording(tmp_path, voltage[:3], RATE, ["A1", "A2", "B1"])
    reasons = described(recording, reference="bipolar")["channels"]["reason"]
    assert reasons.dropna().to_dict() == {2: "no bipolar neighbour"}


def test_inputs_are_known_by_name_and_shafts_are_not_taken_for_them(tmp_path, voltage):
    names = [
        "A1",
        "POL DC01",
        "Audio L",
        "Microphone",
        "EEG LEMGchin-Ref",
        *(f"MIC{k}" for k in "1234"),
    ]
    recording = make_recording(tmp_path, voltage[:9], RATE, names, type="EEG")
    assert recording.usable_channels == [names[0], *names[5:]]
    assert "Audio L" in Recording(recording.path, {"keep_channels": ["Audio L"]}).usable_channels


@pytest.mark.parametrize(("stated", "warns"), [(50, False), (60, True)])
def test_the_stated_line_frequency_is_compared_with_the_hum(tmp_path, voltage, stated, warns):
    path = make_recording(tmp_path, voltage, RATE).path
    notes = described(Recording(path, {"line_frequency": stated}))["notes"]
    assert any("The hum is at 50 Hz" in text for text in notes["text"]) == warns


def test_stored_features_may_rest_at_zero_unless_all_do(tmp_path, voltage):
    features = voltage[:2].copy()
    features[0] *= SPEAKING
    features[:, 5120:7680] = 0
    recording = Recording(make_recording(tmp_path, features, RATE).path, {"mask_held": False})
    settings = CleaningSettings(), BandPowerSettings()
    stored = band_power(recording, ["LA1", "LA2"], "none", *settings)[0]
    assert list(np.isnan(stored.data).sum(axis=1)) == [2560, 2560]


def test_muscle_leads_are_no_shaft(tmp_path, voltage):
    names = ["G1", "EMG1+", "EMG1-", "EMG2+", "EMG2-"]
    assert make_recording(tmp_path, voltage[:5], RATE, names, type="ECOG").usable_channels == ["G1"]
