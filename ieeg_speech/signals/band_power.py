"""From a raw recording to the features that the analyses use."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.signals import hilbert, morlet, stft
from ieeg_speech.signals.chunks import Voltage, in_chunks
from ieeg_speech.signals.cleaning import Cleaner, require_channels
from ieeg_speech.signals.reference import Positions
from ieeg_speech.signals.scaling import detrend, without_spikes
from ieeg_speech.store.gaps import lost_to_all, too_costly
from ieeg_speech.store.results import Results, note
from ieeg_speech.store.signal import Signal

BandMethod = Callable[[np.ndarray, float, np.ndarray, BandPowerSettings], np.ndarray]
BAND_METHODS: dict[str, BandMethod] = {
    "stft": stft.band_amplitude,
    "hilbert": hilbert.band_amplitude,
    "morlet": morlet.log_power,
}
_TREND_POINTS = 100
_DROPOUT_SECONDS = 2.0
_SPIKE_LIMIT = 2  # times clip_sd, in robust standard deviations


def band_power(
    recording: Voltage,
    good: list[str],
    method: str,
    cleaning: CleaningSettings,
    settings: BandPowerSettings,
    positions: Positions | None = None,
) -> tuple[Signal, Results]:
    """Clean band power, or the stored channels for `none`; and `trends`, `losses` and `notes`.

    Only spikes are clipped here. Decoding must take the usual limits from its training data.
    """
    if method == "none":
        require_channels(recording, good)
        stored = stored_channels(recording, good)
        _mask_dropouts(stored)
        return stored, _losses(stored, np.zeros(len(good)))
    require_band(recording, settings.band)
    clean = Cleaner(recording, good, cleaning, positions)
    clean.weigh(settings.band)
    power = in_chunks(
        lambda start, stop: recording.read(good, start, stop),
        recording.n_samples,
        recording.rate,
        settings.rate,
        lambda chunk, times: BAND_METHODS[method](clean(chunk), recording.rate, times, settings),
        made_from=clean.made_from,
    )
    stretch, width = -(-power.shape[1] // _TREND_POINTS), settings.detrend_seconds * settings.rate
    largest, trend, clipped = 0.0, pd.DataFrame(), np.zeros(len(power))
    for row, (name, channel) in enumerate(zip(clean.names, power, strict=True)):
        if cleaning.robust and settings.clip_sd:
            tamed = without_spikes(channel, width, _SPIKE_LIMIT * settings.clip_sd)
            clipped[row], channel[:] = np.mean(np.abs(tamed - channel) > 0), tamed
        before = pd.Series(channel, dtype=float, copy=True)
        channel[:] = detrend(channel, settings.detrend, width)
        if (change := (before - channel).std() / (before.std() or 1)) > largest:
            both = pd.DataFrame(
                {"time": before.index / settings.rate, "before": before, "after": channel}
            )
            largest, trend = change, both.groupby(both.index // stretch).mean().assign(channel=name)
    features = Signal(power, settings.rate, clean.names, {recording.name: power.shape[1]})
    return features, {"trends": trend} | _losses(features, clipped)


def _mask_dropouts(stored: Signal) -> None:
    """A feature may rest at zero, but hardly all of them at once and for long. Works in place."""
    held = np.all([channel[1:] == channel[:-1] for channel in stored.data], axis=0)
    for first, last in np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2):
        if last - first >= _DROPOUT_SECONDS * stored.rate and len(stored.data) > 1:
            stored.data[:, first : last + 1] = np.nan


def _losses(features: Signal, clipped: np.ndarray) -> Results:
    masked = [np.isnan(channel).mean() for channel in features.data]
    filled = [features.names[number] for number in too_costly(features.data, features.rate)]
    text = (
        f"Too many stretches are masked in {', '.join(filled)} to leave them out of all channels, "
        "so they hold the channel's median. If they follow the trials or the speech, they can pass "
        "for a response. Mark those channels as bad to be safe."
    )
    lost = lost_to_all(features.data, features.rate).mean()
    return {
        "lost_time": pd.DataFrame({"share": [lost]}),  # for the ledger
        "losses": pd.DataFrame({"channel": features.names, "masked": masked, "clipped": clipped}),
        "notes": note("warning", *[text] * bool(filled)),
    }


def stored_channels(recording: Voltage, names: list[str]) -> Signal:
    data = np.empty((len(names), recording.n_samples), np.float32)
    for start in range(0, recording.n_samples, 1 << 16):
        stop = min(start + (1 << 16), recording.n_samples)
        data[:, start:stop] = recording.read(names, start, stop)
    return Signal(data, recording.rate, names, {recording.name: recording.n_samples})


def require_features(
    recording: Voltage,
    good: list[str],
    method: str,
    band: tuple[float, float],
    cleaning: CleaningSettings,
) -> list[str]:
    """The names that the features would have. Raises InputError if they cannot be made."""
    if method == "none":
        return good
    require_band(recording, band)
    return Cleaner(recording, good, cleaning).names


def require_band(recording: Voltage, band: tuple[float, float]) -> None:
    if band[1] >= recording.rate / 2:
        raise InputError(
            recording.path,
            f"at {recording.rate:g} Hz it holds nothing above {recording.rate / 2:g} Hz, and the "
            f"band is {band[0]:g}-{band[1]:g} Hz.",
            "lower the band, or set the analysis's `features` to none if the channels already "
            "are features.",
        )
