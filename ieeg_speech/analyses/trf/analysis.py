"""Temporal response functions: what each channel encodes beyond the other feature spaces."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.trf import design
from ieeg_speech.analyses.trf.ceiling import noise_ceiling
from ieeg_speech.analyses.trf.credit import evidence
from ieeg_speech.analyses.trf.fitting import HeldOut, cross_validate
from ieeg_speech.analyses.trf.settings import TrfSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.models.banded import BandedRidge
from ieeg_speech.models.lagged import Lagged, columns
from ieeg_speech.signals.frames import to_frames
from ieeg_speech.signals.scaling import SPIKE_SD, Scaler
from ieeg_speech.stats.corrections import permutation_p, step_down_p
from ieeg_speech.stimulus.spaces import Stimulus
from ieeg_speech.store.results import Results, note
from ieeg_speech.store.signal import Signal

PENALTIES = np.logspace(-3, 4, 15)
_SHORTEST = 30.0  # seconds
_FEWEST_STRETCHES = 10
_FEW_FEATURES = 4


def fit_trf(
    signal: Signal,
    stimulus: Stimulus,
    settings: TrfSettings | None = None,
    seed: int = 0,
    places: np.ndarray | None = None,
) -> Results:
    """`trf`, a row per channel and space; `trf_kernels`; and notes.

    Args:
        signal: A subject's runs.
        stimulus: The spaces to fit, along those runs.
        places: (samples,) from `stimulus.repeats`: the sample at which the same was first heard.
    """
    settings, step, rate = settings or TrfSettings(), stimulus.step, stimulus.rate
    places = np.arange(signal.data.shape[1]) if places is None else places
    frames, used = _in_frames(signal, step), (signal.valid() & (places >= 0))[::step]
    if used.sum() / rate < _SHORTEST:
        raise NotApplicable(
            f"Too short: {used.sum() / rate:.0f} usable s, of {_SHORTEST:g} needed."
        )
    features = {
        s: design.regressors(stimulus, s, used) for s in settings.spaces if s in stimulus.tracks
    }
    features = {space: both for space, both in features.items() if both[0]}
    lacking = ", ".join(space for space in settings.spaces if space not in features)
    if not features:
        raise NotApplicable(f"The audio and the words give none of trf.spaces: {lacking}.")
    first, last = (round(ms * rate / 1000) for ms in settings.lags_ms)
    lags = range(first, last + 1)
    joints = np.array([-(-span.start // step) for span in signal.spans().values()][1:], int)
    gap = max(abs(first), abs(last))
    tracks = np.vstack([tracks for _, tracks in features.values()])
    lagged, frames = (
        Lagged(design.apart(tracks, joints, gap), lags),
        design.apart(frames, joints, gap),
    )
    at = design.apart(np.where(used, places[::step] // step, -1), joints, gap, -1)
    stretches = design.stretches(at, rate, settings.folds)

    folds = [lagged.moments(frames, stretches.fold == fold) for fold in range(settings.folds)]
    spaces = columns([len(names) * len(lags) for names, _ in features.values()])
    penalties = used.sum() * np.array(settings.penalties or PENALTIES)
    held_out = cross_validate(folds, spaces, penalties)
    weights, chosen = BandedRidge(folds, spaces, penalties).fit()

    signs = np.random.default_rng(seed).choice(
        np.array([-1, 1], np.float32),
        (settings.n_draws, max(design.MOST_STRETCHES, settings.folds)),
    )
    observed, null = evidence(lagged, frames, stretches, folds, spaces, held_out, signs)
    warnings = [f"The audio and the words cannot give {lacking}. Nothing is credited beyond that."]
    warnings *= bool(lacking)
    if spaces[1:]:
        energy = sum(fold.yy for fold in folds)
        observed[1:] -= settings.least_share * held_out.r2[1:].clip(0) * energy
        if stretches.of_stimulus.max() + 1 < _FEWEST_STRETCHES:
            observed[1:] = np.nan
            warnings.append("Without its repeats, the stimulus is too short to tell spaces apart.")
    table = _table(signal.names, list(features), held_out, observed, null, settings.alpha)
    table["penalty"] = np.vstack([chosen[0] * np.nan, chosen]).T.ravel() / used.sum()
    ceiling = noise_ceiling(signal, stimulus, places)
    table["ceiling"] = np.repeat(ceiling, 1 + len(spaces))
    names = {space: names for space, (names, _) in features.items()}
    kernels = _kernels(table, weights, names, 1000 * np.array(lags) / rate)
    return {"trf": table, "trf_kernels": kernels, "notes": note("warning", *warnings)}


def _in_frames(signal: Signal, step: int) -> np.ndarray:
    """(channels, frames), z-scored per run and zero in the gaps. No whole copy is made."""
    valid, spans, rows = signal.valid(), signal.spans().values(), []
    for channel in signal.data[:, None]:
        runs = [Scaler.fit(channel[:, s], valid[s], SPIKE_SD)(channel[:, s]) for s in spans]
        scaled = np.where(valid, np.hstack(runs), 0)
        rows.append((to_frames(scaled, step) if step > 1 else scaled)[0])
    frames = np.array(rows, np.float32)
    spread = frames[:, valid[::step]].std(axis=1, keepdims=True) if valid[::step].any() else 1
    return np.divide(frames, spread, out=frames, where=np.greater(spread, 0))


def _table(
    channels: list[str],
    spaces: list[str],
    held_out: HeldOut,
    observed: np.ndarray,
    null: np.ndarray,
    alpha: float,
) -> pd.DataFrame:
    r = held_out.r.mean(axis=1)
    unique = np.vstack([held_out.r2[0], held_out.r2[0] - held_out.r2[1:]])
    p = permutation_p(observed, null)
    p_fwer = step_down_p(observed.ravel(), null.reshape(len(null), -1)).reshape(p.shape)
    # What does not help to predict new data is no finding, whatever its test says.
    p, p_fwer = (
        np.where(np.isnan(observed), np.nan, np.where(unique > 0, np.maximum(each, p), 1))
        for each in (p, p_fwer)
    )
    values = {
        "r": np.broadcast_to(r[0], r.shape),
        "r2_unique": unique,
        "p": p,
        "p_fwer": p_fwer,
        "significant": p_fwer < alpha,
        "r_without": np.vstack([r[0] * np.nan, r[1:]]),
    }
    rows = pd.MultiIndex.from_product([channels, ["all", *spaces]], names=["channel", "space"])
    return pd.DataFrame({name: v.T.ravel() for name, v in values.items()}, rows).reset_index()


def _kernels(
    table: pd.DataFrame, weights: np.ndarray, names: dict[str, list[str]], lags_ms: np.ndarray
) -> pd.DataFrame:
    """A wide space's are kept only where it is credited, since they would fill the table."""
    channels = table["channel"].unique()
    features = [(space, name) for space, own in names.items() for name in own]
    by_channel = weights.T.reshape(len(channels), len(features), len(lags_ms))
    credited = set(table[table["significant"]][["channel", "space"]].itertuples(False, None))
    kept = [
        (channel, space, name, kernel)
        for channel, kernels in zip(channels, by_channel, strict=True)
        for (space, name), kernel in zip(features, kernels, strict=True)
        if len(names[space]) <= _FEW_FEATURES or (channel, space) in credited
    ]
    rows = pd.DataFrame(kept, columns=["channel", "space", "feature", "weight"]).explode("weight")
    rows = rows.assign(lag_ms=np.tile(lags_ms, len(kept))).astype({"weight": float})
    return rows.reset_index(drop=True)
