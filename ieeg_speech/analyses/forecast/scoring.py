"""Score a forecaster on whole sets, keeping only a few sums for each block of time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.analyses.forecast.windows import Dataset, Windows
from ieeg_speech.stats import intervals
from ieeg_speech.store.results import Results, stacked

Forecaster = Callable[[np.ndarray], np.ndarray]  # (windows, lookback, inputs) -> (windows, horizon)

LEAST_BLOCKS = 10  # below which there is no interval and no test
TOO_SHORT, SLOW_DRIFT = "too short", "slow drift"
_ROLLING_SECONDS, _MOST_ROLLING_STEPS = 50.0, 5000


def evaluate(
    forecaster: Forecaster, dataset: Dataset, channel: str, model: str, mode: str
) -> Results:
    """One model's rows of the published tables, and `blocks`: its test error in each block."""
    settings, rate = dataset.settings, dataset.signal.rate
    leads = 1000 * (settings.delay + 1 + np.arange(settings.horizon)) / rate
    parts = []
    for split in ("validation", "test"):
        windows = dataset.windows(split, channel, mode)
        sums = block_sums(forecaster, windows, count_blocks(windows, settings.block_seconds * rate))
        caveat = interval_caveat(
            _training_series(dataset, channel), len(windows) * windows.stride, sums.shape[1]
        )
        by_step = scores(sums).assign(split=split, lead_ms=leads, ci_caveat=caveat)
        overall = scores(sums.sum(axis=2, keepdims=True)).assign(
            ci_caveat=caveat,
            split=split,
            reach_ms=_reach(by_step),
            n_windows=len(windows),
            n_blocks=sums.shape[1],
        )
        parts.append({"forecast": overall, "forecast_horizon": by_step})
    count, error = sums[:2].sum(axis=2)  # of the test set, which came last
    results = stacked(parts) | {
        "blocks": pd.DataFrame({"count": count, "mae": error / count, "ci_caveat": caveat}),
        "forecast_rolling": _rolling(forecaster, dataset, windows),
    }
    labels = {"channel": channel, "model": model, "mode": mode}
    return {name: table.assign(**labels) for name, table in results.items()}


def count_blocks(windows: Windows, least_steps: float) -> int:
    """Neighbouring windows share their future, so a block is at least twice as long as that."""
    length = max(least_steps, 2 * (windows.delay + windows.horizon), windows.stride)
    return int(np.clip(len(windows) * windows.stride // length, 1, intervals.MOST_BLOCKS))


def terms(forecast: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """(7, ...): 1, |x - y|, x, y, xx, yy and xy, whose sums are all that `mae_and_r` needs."""
    x, y = forecast.astype(float), truth.astype(float)
    return np.stack([np.ones_like(x), np.abs(x - y), x, y, x * x, y * y, x * y])


def block_sums(forecaster: Forecaster, windows: Windows, n_blocks: int) -> np.ndarray:
    """(7, blocks, horizon): the sums of `terms` over consecutive windows."""
    sums = np.zeros((7, n_blocks, windows.horizon))
    for numbers in windows.numbers(1024):
        past, future = windows.take(numbers)
        in_block = np.arange(n_blocks)[:, None] == numbers * n_blocks // len(windows)
        sums += in_block @ terms(forecaster(past), future)
    return sums


def scores(sums: np.ndarray) -> pd.DataFrame:
    """`mae` and `r` with 95% intervals, in a row for each column of (7, blocks, columns) sums."""
    table = pd.DataFrame(mae_and_r(sums.sum(axis=1)))
    if sums.shape[1] < LEAST_BLOCKS:
        return table.assign(**{f"{n}_ci_{end}": np.nan for n in table for end in ("low", "high")})
    sums = intervals.in_blocks(sums)
    table["mae_ci_low"], table["mae_ci_high"] = intervals.sums_interval(
        lambda total: mae_and_r(total)["mae"], sums
    )
    table["r_ci_low"], table["r_ci_high"] = intervals.correlation_interval(
        lambda total: mae_and_r(total)["r"], sums
    )
    return table.assign(mae_ci_low=table["mae_ci_low"].clip(lower=0))


def interval_caveat(training: np.ndarray, n_steps: int, n_blocks: int) -> str | None:
    """Why a set of `n_steps` has no intervals, or ones that cover less than 95%.

    Drift is judged on the (steps,) `training` signal. A set that happens to show little of it is
    the very one whose interval is too narrow.
    """
    if n_blocks < LEAST_BLOCKS:
        return TOO_SHORT
    drifts = intervals.has_long_memory(training, n_steps // intervals.LONG_BLOCKS)
    return SLOW_DRIFT if drifts else None


def mae_and_r(sums: np.ndarray) -> dict[str, np.ndarray]:
    """From (7, ...) sums of `terms`."""
    mae, x, y, xx, yy, xy = sums[1:] / sums[0]
    # A constant has no correlation, though rounding gives it a variance.
    varies = (xx - x * x > 1e-11 * xx) & (yy - y * y > 1e-11 * yy)
    spread = np.sqrt(np.where(varies, (xx - x * x) * (yy - y * y), np.nan))
    return {"mae": mae, "r": (xy - x * y) / spread}


def _training_series(dataset: Dataset, channel: str) -> np.ndarray:
    data = dataset.signal.data[dataset.signal.names.index(channel)]
    spans = dataset.segments.loc[dataset.segments["split"] == "training", ["first", "last"]]
    return np.concatenate([data[first:last] for first, last in spans.to_numpy()])


def _reach(by_step: pd.DataFrame) -> float:
    """The lead up to which r stays above zero by its interval; NaN if that cannot be judged."""
    if by_step["r_ci_low"].isna().all():
        return np.nan
    unbroken = (by_step["r_ci_low"] > 0).cummin()
    return float((by_step["lead_ms"] * unbroken).max())


def _rolling(forecaster: Forecaster, dataset: Dataset, windows: Windows) -> pd.DataFrame:
    """Forecasts laid end to end from the start of the longest test segment."""
    rate = dataset.signal.rate
    longest = windows.segments[[np.diff(windows.segments).argmax()]]
    tiled = replace(windows, segments=longest, stride=windows.horizon)
    n_steps = min(round(_ROLLING_SECONDS * rate), _MOST_ROLLING_STEPS)
    past, future = next(tiled.batches(-(-n_steps // windows.horizon)))
    segment = dataset.segments.set_index("first").loc[longest[0, 0]]
    steps = windows.lookback + windows.delay + np.arange(future.size)
    table = {
        "recording": segment["recording"],
        "time": segment["start"] + steps / rate,
        "actual": future.ravel(),
        "predicted": forecaster(past).ravel(),
    }
    return pd.DataFrame(table).head(n_steps)
