import numpy as np
import pandas as pd
import pytest
from scipy import signal
from support import make_recording

from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.signals import hilbert, stft
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.signals.chunks import in_chunks
from ieeg_speech.signals.cleaning import notch
from ieeg_speech.signals.quality import channel_quality
from ieeg_speech.signals.reference import reference_matrix
from ieeg_speech.signals.scaling import detrend, moving_mean
from ieeg_speech.simulate.brain import background

PLAIN = BandPowerSettings(clip_sd=None, detrend="none")


def chunked(method, data, rate):
    def compute(chunk, times):
        return method.band_amplitude(chunk, rate, times, PLAIN)

    return in_chunks(lambda start, stop: data[:, start:stop], data.shape[1], rate, 100.0, compute)


def test_stft_in_chunks_equals_scipy_on_the_whole(rng):
    data = rng.normal(size=(2, 40_000))
    frequencies, _, spectra = signal.stft(data, 1000, "hann", nperseg=100, noverlap=90)
    expected = 2 * np.abs(spectra[:, (frequencies >= 60) & (frequencies <= 150)]).mean(axis=1)
    assert np.allclose(chunked(stft, data, 1000.0)[:, 10:-10], expected[:, 10:3990], rtol=1e-4)


def test_hilbert_in_chunks_equals_the_full_length_transform(rng):
    data = rng.normal(size=(2, 40_000))
    frequencies, spectrum = np.fft.rfftfreq(40_000, 1e-3), np.fft.rfft(data)
    bands = [
        np.fft.irfft(spectrum * np.exp(-0.5 * ((frequencies - centre) / width) ** 2))
        for centre, width in zip(*hilbert.filter_bank(PLAIN.band), strict=True)
    ]
    expected = np.abs(signal.hilbert(bands)).mean(axis=0)[:, 500:-500:10]
    ours = chunked(hilbert, data, 1000.0)[:, 50:-50]
    assert np.corrcoef(ours.ravel(), expected.ravel())[0, 1] > 0.999
    assert ours.mean() == pytest.approx(expected.mean(), rel=0.002)


def test_the_notch_takes_the_harmonics_and_leaves_the_rest():
    hertz = np.array([50, 100.2, 150, 450, 10, 75, 104])
    waves = np.sin(2 * np.pi * hertz[:, None] * np.arange(10_000) / 1000)
    kept = notch(waves, 1000, 50).std(axis=1) / waves.std(axis=1)
    assert kept == pytest.approx([0, 0, 0, 0, 1, 1, 1], abs=0.002)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("average", {"A1": -9, "A2": -8, "A3": -6, "A5": -2, "B'9": 5, "B'10": 20}),
        ("bipolar", {"A1-A2": -1, "A2-A3": -2, "B'9-B'10": -15}),
        ("laplacian", {"A1": -1, "A2": -0.5, "A3": 2, "B'9": -15, "B'10": 15}),
    ],
)
def test_references_stay_on_their_shaft_and_skip_bad_contacts(kind, expected):
    matrix, names = reference_matrix(["A1", "A2", "A3", "A5", "B'9", "B'10"], kind)
    assert dict(zip(names, matrix @ [1, 2, 4, 8, 15, 30], strict=True)) == pytest.approx(expected)


def test_each_bad_channel_gets_its_reason(tmp_path, rng):
    data = background(12, 60_000, 1000.0, rng)
    data[0] = 7
    data[1] *= 10
    data[2] += 300 * np.sin(2 * np.pi * 50 * np.arange(60_000) / 1000)
    data[3, 20_000:25_000] *= 20
    recording = make_recording(tmp_path, data, 1000.0, status=["good"] * 4 + ["bad"] + ["good"] * 7)
    quality = channel_quality(recording, CleaningSettings())
    reasons = ["flat", "high amplitude", "line noise", "bursts or spikes", "marked bad"]
    assert list(quality["reason"][:5]) == reasons
    assert quality["good"][5:].all()


@pytest.mark.parametrize("method", ["stft", "hilbert"])
def test_a_late_burst_keeps_its_time_at_an_odd_rate(tmp_path, rng, method):
    times = np.arange(200_000) / 999.412
    data = background(2, len(times), 999.412, rng)
    data[0] += 500 * np.exp(-0.5 * ((times - 190) / 0.02) ** 2) * np.sin(2 * np.pi * 120 * times)
    recording = make_recording(tmp_path, data, 999.412)
    power, _ = band_power(recording, ["LA1", "LA2"], method, CleaningSettings(), PLAIN)
    assert power.data[0].argmax() == 19_000


def test_what_a_bad_segment_holds_changes_nothing(tmp_path, rng):
    events = pd.DataFrame({"onset": [10], "duration": [2], "trial_type": ["BAD_pop"]})
    data, results = background(3, 30_000, 1000.0, rng), []
    for run in (1, 2):
        data[1, 10_000:12_000] = 3000 * rng.normal(size=2000)
        recording = make_recording(tmp_path, data, 1000.0, events=events, run=run)
        settings = CleaningSettings(), BandPowerSettings()
        results.append(band_power(recording, ["LA1", "LA2", "LA3"], "stft", *settings)[0])
    assert np.array_equal(results[0].data, results[1].data, equal_nan=True)
    assert list(np.flatnonzero(~results[0].valid())[[0, -1]]) == [950, 1250]


def test_a_rate_too_low_for_the_band_is_refused(tmp_path, rng):
    recording = make_recording(tmp_path, rng.normal(size=(2, 2560)), 256.0)
    with pytest.raises(InputError, match=r"nothing above 128 Hz(.|\n)*features"):
        band_power(recording, ["LA1", "LA2"], "stft", CleaningSettings(), PLAIN)


def test_detrending_agrees_with_scipy_and_pandas(rng):
    values = rng.normal(size=500).cumsum()
    assert np.allclose(detrend(values, "linear", 0), signal.detrend(values))
    values[100:120] = np.nan
    expected = (
        pd.Series(values).rolling(51, center=True, min_periods=1).mean().mask(np.isnan(values))
    )
    assert np.allclose(moving_mean(values, 51), expected, equal_nan=True)


def test_the_drifting_channel_is_shown_before_and_after_detrending(tmp_path, rng):
    data = rng.normal(0, 20, (3, 30_000))
    data[1] *= np.linspace(1, 4, 30_000)
    recording, settings = make_recording(tmp_path, data, 500.0), BandPowerSettings(detrend="linear")
    _, tables = band_power(
        recording, ["LA1", "LA2", "LA3"], "stft", CleaningSettings(reference="none"), settings
    )
    trend = tables["trends"]
    assert set(trend["channel"]) == {"LA2"}
    assert trend["before"].corr(trend["time"]) > 0.9 > 0.1 > abs(trend["after"].corr(trend["time"]))
