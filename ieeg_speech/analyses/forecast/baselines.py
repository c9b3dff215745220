"""The forecasters that need no network, and the ranking of channels by them."""

from functools import partial

import numpy as np
import pandas as pd

from ieeg_speech.analyses.forecast.linear import LinearForecaster, fit_many_to_one, fit_one_to_one
from ieeg_speech.analyses.forecast.scoring import (
    LEAST_BLOCKS,
    Forecaster,
    evaluate,
    mae_and_r,
    terms,
)
from ieeg_speech.analyses.forecast.windows import Dataset, Windows
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.results import Results, note, stacked


def baseline_analysis(dataset: Dataset, sound: np.ndarray) -> Results:
    """Rank the channels, choose some, and score `mean`, `shift` and `linear` on those.

    `sound` is (channels,), and False for those that the ranking puts last.
    """
    settings, names = dataset.settings, dataset.signal.names
    if absent := [name for name in settings.channels if name not in names]:
        outside = ", or outside forecast.regions" * bool(settings.regions)
        raise NotApplicable(f"{', '.join(absent)}: flat or missing in the training set{outside}.")
    training, validation = dataset.windows("training"), dataset.windows("validation")
    own = fit_one_to_one(training, validation)
    ranking = rank_channels(validation, own, names, sound)
    chosen = settings.channels or list(ranking["channel"][: settings.n_best])
    of_chosen = {row: own[row] for row in map(names.index, chosen)}

    parts = [{"forecast_channels": ranking.assign(chosen=ranking["channel"].isin(chosen))}]
    for mode in settings.modes:
        fitted = list(of_chosen.values())
        if mode == "many_to_one":
            fitted = fit_many_to_one(training, validation, of_chosen)
        for channel, linear in zip(chosen, fitted, strict=True):
            forecasters: dict[str, Forecaster] = {"mean": partial(_mean, horizon=settings.horizon)}
            if "shift" in settings.models:
                column = dataset.own_input(channel, mode)
                forecasters["shift"] = partial(shift, horizon=settings.horizon, channels=column)
            its_training = dataset.windows("training", channel, mode)
            forecasters["linear"] = linear.centred_on_median(its_training)
            parts += [
                evaluate(forecaster, dataset, channel, model, mode)
                for model, forecaster in forecasters.items()
            ]
    results = stacked(parts)
    return results | {"notes": _without_intervals(results["forecast"])}


def compare_preprocessing(forms: dict[str, Dataset], channels: list[str]) -> Results:
    """One-to-one `linear` on the test set of the same channels, under each form."""
    rows = []
    for form, dataset in forms.items():
        own = fit_one_to_one(dataset.windows("training"), dataset.windows("validation"))
        for channel, linear in zip(dataset.signal.names, own, strict=True):
            if channel in channels:
                rows.append(_test_scores(linear, dataset, channel).assign(preprocessing=form))
    return {"forecast_preprocessing": pd.concat(rows)}


def _test_scores(linear: LinearForecaster, dataset: Dataset, channel: str) -> pd.DataFrame:
    centred = linear.centred_on_median(dataset.windows("training", channel, "one_to_one"))
    found = evaluate(centred, dataset, channel, "linear", "one_to_one")
    row = found["forecast"].query("split == 'test'")[
        ["channel", "mae", "r", "r_ci_low", "r_ci_high", "ci_caveat"]
    ]
    return row.assign(r_first_step=found["forecast_horizon"].query("split == 'test'")["r"].iloc[0])


def shift(past: np.ndarray, horizon: int, channels: int | slice = slice(None)) -> np.ndarray:
    """Repeat the last `horizon` steps of (windows, lookback, channels), or as many as there are."""
    recent = past[:, -horizon:, channels]
    return recent[:, np.arange(horizon) % recent.shape[1]]


def _mean(past: np.ndarray, horizon: int) -> np.ndarray:
    """Z-scoring has made the training mean zero."""
    return np.zeros((len(past), horizon))


def rank_channels(
    validation: Windows, own: list[LinearForecaster], names: list[str], sound: np.ndarray
) -> pd.DataFrame:
    """A row per channel, best first, by the correlation of the `linear` forecast.

    The lowest error would favour a channel that has died, or one with rare large artefacts,
    between which z-scoring makes it small.
    """
    of_mean, of_shift, of_linear = np.zeros((3, 7, len(names)))
    for past, future in validation.batches(128):
        linear = np.stack([model(past[:, :, row]) for row, model in enumerate(own)], axis=2)
        of_mean += terms(np.zeros_like(future), future).sum(axis=(1, 2))
        of_shift += terms(shift(past, validation.horizon), future).sum(axis=(1, 2))
        of_linear += terms(linear, future).sum(axis=(1, 2))
    table = pd.DataFrame({"channel": names, "sound": sound, "mean_mae": mae_and_r(of_mean)["mae"]})
    for model, sums in {"shift": of_shift, "linear": of_linear}.items():
        table = table.join(pd.DataFrame(mae_and_r(sums)).add_prefix(f"{model}_"))
    table = table.sort_values(["sound", "linear_r"], ascending=False, ignore_index=True)
    return table.assign(rank=table.index + 1)


def _without_intervals(scores: pd.DataFrame) -> pd.DataFrame:
    blocks = scores.groupby("split", sort=False)["n_blocks"].first()
    texts = [
        f"The {split} set is too short for intervals: they take {LEAST_BLOCKS} blocks, and it "
        f"has {count}."
        for split, count in blocks[blocks < LEAST_BLOCKS].items()
    ]
    return note("warning", *texts)
