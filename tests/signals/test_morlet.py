"""Morlet power against MNE's, which convolves with every wavelet in turn."""

import mne
import numpy as np
import pytest

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.signals.chunks import in_chunks
from ieeg_speech.signals.morlet import log_power

STEP = 10


def ours_and_mnes(signal, rate, band=(70, 170)):
    """Log power at every tenth sample, without the ends, which the two pad differently."""
    settings = BandPowerSettings(band=band)
    ours = in_chunks(
        lambda start, stop: signal[:, start:stop],
        signal.shape[1],
        rate,
        rate / STEP,
        lambda chunk, times: log_power(chunk, rate, times, settings),
    )
    frequencies = np.arange(band[0], band[1] + 1)
    power = mne.time_frequency.tfr_array_morlet(
        signal[None], rate, frequencies, output="power", decim=STEP
    )
    # MNE's wavelets have a squared norm of 2 in samples, so its power grows with the rate.
    theirs = np.log(power[0].mean(axis=1) * 2 * np.sqrt(np.pi) / rate)
    return ours[:, 60:-60], theirs[:, 60:-60]


@pytest.mark.parametrize(
    ("rate", "band"), [(2048, (70, 170)), (512, (70, 170)), (999.412, (60, 150)), (512, (13, 30))]
)
def test_every_frame_agrees_with_mne_across_chunks(rng, rate, band):
    ours, theirs = ours_and_mnes(rng.normal(size=(1, round(30 * rate))), rate, band)
    np.testing.assert_allclose(ours, theirs, atol=0.1)
    assert np.corrcoef(ours[0], theirs[0])[0, 1] > 0.9999


def test_a_huge_spike_does_not_disturb_the_frames_around_it(rng):
    signal = rng.normal(size=(1, 8192))
    signal[0, 4000] = 3e4
    np.testing.assert_allclose(*ours_and_mnes(signal, 1024), atol=0.1)


@pytest.mark.parametrize("name", ["sample_ecog.edf", "sample_seeg.edf"])
def test_clinical_recordings_agree_with_mne(real, name):
    raw = mne.io.read_raw_edf(real / "clinical-edf" / name, verbose="error")
    ours, theirs = ours_and_mnes(1e6 * raw.get_data()[[0, 10, 20, 70]], raw.info["sfreq"])
    assert min(np.corrcoef(a, b)[0, 1] for a, b in zip(ours, theirs, strict=True)) > 0.999
