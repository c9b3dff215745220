"""The envelope test: which channels follow the sound envelope, and at what lag?"""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.signals.scaling import standardise_runs
from ieeg_speech.stats import intervals, lagged, lagged_null
from ieeg_speech.stats.circular import variance_kept, without_edges
from ieeg_speech.stats.corrections import permutation_p, step_down_limits, step_down_p
from ieeg_speech.stats.peaks import peak_interval
from ieeg_speech.store.results import Results, note
from ieeg_speech.store.signal import Signal

_KEPT_WITHOUT_WARNING = 0.85
_HIGH_SCORE = 0.5  # from which rho depends on the pauses that the speech happens to hold
_EXCERPT_SECONDS, _EXCERPT_SAMPLES = 8.0, 1500


def envelope_test(
    features: Signal,
    envelope: Signal,
    settings: EnvelopeSettings | None = None,
    seed: int = 0,
    clip_sd: float | None = None,
) -> Results:
    """Peak lagged Spearman correlation of each channel with the envelope, and its test.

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
    paired = features.valid() & envelope.valid()
    if paired.sum() < len(lags) + 10 or np.ptp(envelope.data[0, paired]) == 0:
        raise NotApplicable("The envelope is constant or missing wherever the signal is usable.")
    features, envelope = standardise_runs(features, clip_sd), standardise_runs(envelope)
    ranks = lagged.ranked(features.data, envelope.data[0], list(features.spans().values()))
    jackknife_block = -(-len(ranks.target) // intervals.MOST_BLOCKS)
    moments = lagged.block_moments(lagged.cut_into_blocks(ranks, jackknife_block, lags))
    profiles = lagged.correlation(moments.sum(axis=1))
    peak = (profiles if positive else np.abs(profiles)).argmax(axis=1)
    rho = profiles[np.arange(len(peak)), peak]
    lag_ms = np.where(profiles.any(axis=1), 1000 * lags[peak] / rate, np.nan)  # none if flat
    table = pd.DataFrame({"channel": features.names, "rho": rho, "lag_ms": lag_ms})
    table["at_edge"] = (np.abs(lags[peak]) == lags[-1]) & (len(lags) > 1) & ~np.isnan(lag_ms)
    results = {
        "lag_profiles": pd.DataFrame(
            {
                "channel": np.repeat(features.names, len(lags)),
                "lag_ms": np.tile(1000 * lags / rate, len(peak)),
                "rho": profiles.ravel(),
            }
        )
    }
    results["envelope_excerpt"] = _excerpt(features, envelope, paired, int(np.abs(rho).argmax()))
    del features  # The scaled copy is as large as the ranks and the blocks that are still to come.

    stated = settings.block_seconds and max(round(settings.block_seconds * rate), 1)
    lengths = [int(stated)] if stated else lagged_null.candidate_blocks(len(ranks.target), rate)
    kept = variance_kept(ranks, [jackknife_block, *lengths])
    length = lengths[0] if stated else lagged_null.sufficient_block(lengths, kept[1:])
    rng = np.random.default_rng(seed)
    if length:
        null = lagged_null.from_blocks(ranks, lags, positive, settings.n_shuffles, rng, length)
    else:
        ranks = without_edges(ranks, rate)
        null = lagged_null.from_shifts(
            ranks, lags, positive, settings.n_shuffles, rng, settings.alpha
        )
    if null is None:
        reason = _too_short(paired.sum() / rate, settings)
        untested = table.assign(significant=False, reason=reason)
        return results | {"envelope": untested, "notes": note("warning", reason)}

    # A true response adds its own peak to the shifts' variance, and that is not chance.
    kept *= 1 + rho**2
    table[["ci_low", "ci_high"]] = _intervals(moments, kept[0], settings, rng)
    table.loc[np.isnan(lag_ms), ["ci_low", "ci_high"]] = np.nan
    table = table.assign(**_tested(null, rate, settings))
    table["ci_caveat"] = np.where(np.abs(rho) > _HIGH_SCORE, "high score", None)  # type: ignore[call-overload]
    if warnings := _warnings(settings, float(np.median(kept[-1])), table):
        results["notes"] = note("warning", *warnings)
    return results | {"envelope": table}


def _tested(null: lagged_null.Null, rate: float, settings: EnvelopeSettings) -> dict[str, object]:
    observed, draws = null.peaks[0], null.peaks[1:]
    p = permutation_p(observed, draws)
    p_fwer = np.maximum(step_down_p(observed, draws), p)  # The two round ties differently.
    return {
        "p": p,
        "p_fwer": p_fwer,
        "significant": (p_fwer if settings.correction == "fwer" else p) < settings.alpha,
        "null_rho": step_down_limits(observed, draws, settings.alpha),
        "null": null.kind,
        "block_seconds": null.block / rate if null.block else np.nan,
        "n_draws": len(draws),
    }


def _intervals(
    moments: np.ndarray, kept: np.ndarray, settings: EnvelopeSettings, rng: np.random.Generator
) -> np.ndarray:
    """(channels, 2), widened where blocks keep only a (channels,) share of the variance."""
    profiles, errors = intervals.jackknife(
        lambda sums: intervals.fisher(lagged.correlation(sums)), moments
    )
    errors /= np.sqrt(np.minimum(kept, 1))[:, None]
    draws = rng.normal(size=(len(errors), settings.n_bootstrap))
    ends = [
        peak_interval(profile, errors[:, channel], draws, settings.tail == "positive")
        for channel, profile in enumerate(profiles)
    ]
    return np.tanh(ends)


def _too_short(seconds: float, settings: EnvelopeSettings) -> str:
    lack = f"hold too few distinct circular shifts for one below {settings.alpha:g}"
    if settings.block_seconds:
        lack = f"make fewer than {lagged_null.FEWEST_BLOCKS} blocks of {settings.block_seconds:g} s"
    return f"Too short for a p-value: {seconds:.0f} s of data {lack}."


def _warnings(settings: EnvelopeSettings, kept: float, table: pd.DataFrame) -> list[str]:
    """`kept` is the median channel's share of the variance in blocks of the stated length."""
    texts, best = [], table.loc[table["rho"].abs().idxmax()]
    if best["significant"] and best["at_edge"]:
        texts.append(
            f"The strongest correlation, in {best['channel']}, lies at the edge of the lags, so "
            "its true peak may lie beyond. Check the alignment, or raise envelope.max_lag_ms."
        )
    if 1 / (1 + settings.n_shuffles) >= settings.alpha:
        few = f"With {settings.n_shuffles} shuffles no p can fall below {settings.alpha:g}."
        texts.append(f"{few} Raise envelope.n_shuffles.")
    if settings.block_seconds and kept < _KEPT_WITHOUT_WARNING:
        texts.append(
            f"Signal and envelope vary too slowly for blocks of {settings.block_seconds:g} s, so "
            "the p-values may be too small. Unset envelope.block_seconds."
        )
    return texts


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
