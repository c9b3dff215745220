"""The envelope test: which channels follow the sound envelope, and at what lag?"""

import numpy as np
import pandas as pd

from ieeg_speech.config.envelope import EnvelopeSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.signals.scaling import standardise_runs
from ieeg_speech.stats import lagged
from ieeg_speech.stats.significance import block_counts, permutation_p
from ieeg_speech.store.results import Results, note
from ieeg_speech.store.signal import Signal

FEWEST_BLOCKS = 10
_EXCERPT_SECONDS, _EXCERPT_SAMPLES = 8.0, 1500


def envelope_test(
    features: Signal,
    envelope: Signal,
    settings: EnvelopeSettings | None = None,
    seed: int = 0,
    clip_sd: float | None = None,
) -> Results:
    """Peak lagged Spearman correlation of each channel with the envelope, tested by block shuffles.

    Args:
        features: A subject's runs.
        envelope: One channel with the same rate and runs.
        clip_sd: Clip the features at this many standard deviations of each run.

    Returns:
        `envelope`, a row per channel; `lag_profiles`, a row per channel and lag; and
        `envelope_excerpt`, the strongest channel beside the envelope.
        A negative lag means that the brain leads.
    """
    settings = settings or EnvelopeSettings()
    if envelope.runs != features.runs or envelope.rate != features.rate:
        raise ValueError("The envelope must have the same rate and runs as the features.")
    rate, positive = features.rate, settings.tail == "positive"
    step = max(round(settings.lag_step_ms * rate / 1000), 1)
    reach = int(settings.max_lag_ms * rate / 1000 / step + 1e-6)
    lags = step * np.arange(-reach, reach + 1)
    length = max(round(settings.block_seconds * rate), 1)
    paired = features.valid() & envelope.valid()
    if paired.sum() < len(lags) + 10 or np.ptp(envelope.data[0, paired]) == 0:
        raise NotApplicable("The envelope is constant or missing wherever the signal is usable.")
    features, envelope = standardise_runs(features, clip_sd), standardise_runs(envelope)
    runs = list(features.spans().values())
    blocks = lagged.cut_into_blocks(features.data, envelope.data[0], runs, length, lags)
    moments = lagged.block_moments(blocks)
    profiles = lagged.correlation(moments.sum(axis=1))
    peak = (profiles if positive else np.abs(profiles)).argmax(axis=1)
    channel = np.arange(len(peak))
    table = pd.DataFrame(
        {
            "channel": features.names,
            "rho": profiles[channel, peak],
            "lag_ms": 1000 * lags[peak] / rate,
        }
    )
    results = {
        "lag_profiles": pd.DataFrame(
            {
                "channel": np.repeat(features.names, len(lags)),
                "lag_ms": np.tile(1000 * lags / rate, len(peak)),
                "rho": profiles.ravel(),
            }
        )
    }
    results["envelope_excerpt"] = _excerpt(
        features, envelope, paired, int(table["rho"].abs().argmax())
    )
    if paired.sum() < FEWEST_BLOCKS * length:
        reason = (
            f"Too short for a p-value: {paired.sum() / rate:.0f} s of data make fewer than "
            f"{FEWEST_BLOCKS} blocks of {settings.block_seconds:g} s."
        )
        untested = table.assign(significant=False, reason=reason)
        return results | {"envelope": untested, "notes": note("warning", reason)}

    rng = np.random.default_rng(seed)
    in_order = np.arange(blocks.present.shape[0])
    orders = rng.permuted(np.tile(in_order, (settings.n_shuffles, 1)), axis=1)
    peaks = lagged.shuffled_peaks(blocks, np.vstack([in_order, orders]), positive)
    observed, null = peaks[0], peaks[1:]
    counts = block_counts(len(in_order), settings.n_bootstrap, rng)
    resampled = lagged.correlation(counts @ moments[:, :, channel, peak])
    table["ci_low"], table["ci_high"] = np.quantile(resampled, [0.025, 0.975], axis=0)
    table["p"] = permutation_p(observed, null)
    table["p_fwer"] = permutation_p(observed, null.max(axis=1, keepdims=True))
    table["significant"] = (
        table["p_fwer" if settings.correction == "fwer" else "p"] < settings.alpha
    )
    table["null_rho"] = np.quantile(null.max(axis=1), 1 - settings.alpha) / np.sqrt(paired.sum())
    if 1 / (1 + settings.n_shuffles) >= settings.alpha:
        few = f"With {settings.n_shuffles} shuffles no p can fall below {settings.alpha:g}."
        results["notes"] = note("warning", f"{few} Raise envelope.n_shuffles.")
    return results | {"envelope": table}


def _excerpt(features: Signal, envelope: Signal, paired: np.ndarray, channel: int) -> pd.DataFrame:
    """From the middle of the first usable run, without a look at how well the two agree there."""
    run, span = next(item for item in features.spans().items() if paired[item[1]].any())
    usable = np.flatnonzero(paired[span])
    length = min(round(_EXCERPT_SECONDS * features.rate), _EXCERPT_SAMPLES)
    first = max(usable[len(usable) // 2] - length // 2, 0)
    samples = np.arange(first, min(first + length, span.stop - span.start))
    return pd.DataFrame(
        {
            "recording": run,
            "channel": features.names[channel],
            "time": samples / features.rate,
            "signal": features.data[channel, span][samples].astype(float),
            "envelope": envelope.data[0, span][samples].astype(float),
        }
    )
