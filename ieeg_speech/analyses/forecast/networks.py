"""Train the networks, score them, and compare each with linear regression."""

from itertools import product

import numpy as np
import pandas as pd
import torch

from ieeg_speech.analyses.forecast.scoring import LEAST_BLOCKS, Forecaster, evaluate
from ieeg_speech.analyses.forecast.windows import Dataset
from ieeg_speech.models.forecasters import NETWORKS, absolute_error
from ieeg_speech.models.training import predict, train
from ieeg_speech.stats.intervals import block_interval
from ieeg_speech.stats.nulls import grouped_mean_p
from ieeg_speech.store.results import Results, stacked


def network_analysis(dataset: Dataset, baseline_blocks: pd.DataFrame, seed: int) -> Results:
    """Every network, for each channel and mode that `baseline_analysis` scored."""
    linear_blocks = baseline_blocks[baseline_blocks["model"] == "linear"]
    tasks = linear_blocks.groupby(["channel", "mode"], sort=False)
    parts = []
    for ((channel, mode), linear), model in product(tasks, dataset.settings.networks):
        forecaster, curves = fit_network(dataset, channel, model, mode, seed)
        found = evaluate(forecaster, dataset, channel, model, mode)
        labels = {"channel": channel, "model": model, "mode": mode}
        found["forecast_curves"] = curves.assign(**labels)
        row = labels | gain(found["blocks"], linear)
        caveat = found["blocks"]["ci_caveat"].iloc[0]
        found["forecast_comparison"] = pd.DataFrame([row]).assign(ci_caveat=caveat)
        parts.append(found)
    results = stacked(parts)
    compared = results["forecast_comparison"]
    compared["p_corrected"] = (compared["p"] * len(compared)).clip(upper=1)
    beats = compared["p_corrected"] < dataset.settings.alpha
    compared["beats_linear"] = beats.astype(object).where(compared["p"].notna())
    return results


def fit_network(
    dataset: Dataset, channel: str, model: str, mode: str, seed: int
) -> tuple[Forecaster, pd.DataFrame]:
    """The trained network, and its loss curves."""
    settings, size = dataset.settings, dataset.settings.training.batch_size
    training = dataset.windows("training", channel, mode)
    validation = dataset.windows("validation", channel, mode)
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    n_inputs = len(dataset.signal.names[training.inputs])
    network = NETWORKS[model](n_inputs, dataset.own_input(channel, mode), settings)
    curves = train(
        network,
        absolute_error,
        lambda: training.batches(size, rng),
        validation.batches,
        settings.training,
    )
    return lambda past: predict(network, lambda: [(past,)]), curves


def gain(network: pd.DataFrame, linear: pd.DataFrame) -> dict[str, float]:
    """How much lower a network's error is than linear's, from their `mae` in the same blocks.

    `p` is from a one-sided paired t-test over the blocks, which are equal but for one window.
    """
    gains = linear["mae"].to_numpy() - network["mae"].to_numpy()
    counts, n_blocks = linear["count"].to_numpy(), len(gains)
    low = high = p = np.nan
    if n_blocks >= LEAST_BLOCKS:
        low, high = block_interval(gains, counts, n_blocks=n_blocks)
        p = grouped_mean_p(gains, np.arange(n_blocks))
    return {"gain": np.average(gains, weights=counts), "ci_low": low, "ci_high": high, "p": p}
