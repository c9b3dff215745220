import numpy as np
import pytest
from support import make_recording

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.signals import stft
from ieeg_speech.signals.causal import causal_voltage, trailing_band_power


@pytest.mark.parametrize("rate", [999.412, 1024, 2048])
def test_voltage_keeps_a_rhythm_on_time_and_loses_offset_hum_and_aliases(tmp_path, rate):
    time = np.arange(int(25 * rate)) / rate
    waves = {125: 100, 50: 200, 150: 200} | ({800: 100} if rate > 2000 else {})
    microvolts = 1000 + sum(size * np.sin(2 * np.pi * hz * time) for hz, size in waves.items())
    recording = make_recording(tmp_path, microvolts[None], rate)
    voltage = np.hstack(list(causal_voltage(recording, ["LA1"], 1000, 25_000, notch=True)))[0]
    # One phase must fit throughout: a seam between chunks or a drifting clock would break it.
    phase = 2 * np.pi * 125 * np.arange(2000, 24_900) / 1000
    basis = np.column_stack([np.sin(phase), np.cos(phase)])
    weights = np.linalg.lstsq(basis, voltage[2000:24_900])[0]
    assert np.hypot(*weights) == pytest.approx(100, rel=0.02)
    assert np.abs(voltage[2000:24_900] - basis @ weights).max() < 1


def test_trailing_band_power_is_the_centred_one_delayed(rng):
    voltage = rng.normal(size=(2, 3000)).astype(np.float32)
    settings = BandPowerSettings(detrend="none")
    power = trailing_band_power(np.split(voltage, [7, 1013, 1013], axis=1), 1000, 20, settings)
    centred = stft.band_amplitude(voltage, 1000, np.arange(5, 150) / 50 - 0.05, settings)
    assert np.isnan(power[:, :5]).all()
    np.testing.assert_allclose(power[:, 5:], centred, rtol=1e-4)
