"""Small networks: networks.py [--release CHECKOUT] [--words N] [readout] [loop] [search] [product]

`search` needs a checkout of commit a33259e, and runs this file on that too. All data are white
noise in 100 bins, with each word's 8-dimensional vector added to 8 channels in some of them.
"""

from timing import report, timed  # isort: skip

import argparse
import json
import subprocess
import sys
from functools import partial
from itertools import product
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--release", type=Path)
parser.add_argument("--words", type=int, default=1700, help="for `loop` and `search`")
parser.add_argument("--readout", choices=["last", "pooled"], default="last", help="for `loop`")
parser.add_argument("parts", nargs="*", default=["readout", "loop", "search", "product"])
asked = parser.parse_args()
IS_RELEASE = asked.parts == ["released_search"]
if IS_RELEASE:
    sys.path.insert(0, str(asked.release))

# ruff: disable[E402]
import numpy as np
import pandas as pd
import torch
from torch import nn

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.config.networks import NetworkSettings, RecurrentSettings
from ieeg_speech.language.word_values import unit_length
from ieeg_speech.models import word_decoder
from ieeg_speech.models.word_networks import WORD_NETWORKS

# ruff: enable[E402]

BINS, DIMENSIONS, GATES = 100, 8, {"rnn": 1, "gru": 3, "lstm": 4}
PLACES = {
    "first 400 ms": slice(0, 40),
    "from 500 to 900 ms": slice(50, 90),
    "80 ms, early": slice(5, 13),
    "80 ms, in the middle": slice(44, 52),
    "80 ms, late": slice(86, 94),
}
SIZES = [(30, 20), (99, 50), (99, 100)]  # channels and units of the thesis's tables 12, 11 and 14
AS_THE_THESIS = {} if IS_RELEASE else {"readout": "last"}
Data = tuple[np.ndarray, np.ndarray]


def planted(words: int, channels: int, bins: slice, seed: int, height: float = 1.0) -> Data:
    rng = np.random.default_rng(seed)
    labels = rng.standard_normal((words, DIMENSIONS), np.float32)
    windows = rng.standard_normal((words, BINS, channels), np.float32).swapaxes(1, 2)
    windows[:, :DIMENSIONS, bins] += height * labels[:, :, None]
    return windows, labels


def split(words: int, fold: int) -> list[np.ndarray]:
    """The words that a network learns from, that stop it, and that test it."""
    order = np.roll(np.arange(words), fold * words // 5)
    return np.split(order, [round(0.68 * words), round(0.8 * words)])


def rank_auc(model: str, settings: NetworkSettings, data: Data, fold: int, seed: int) -> float:
    (windows, labels), mask = data, np.ones((len(data[1]), BINS), bool)
    *early_stopping, test = split(len(labels), fold)
    if IS_RELEASE:
        parts = [(windows[rows], mask[rows], labels[rows]) for rows in early_stopping]
        arguments = *parts, [(windows[test], mask[test])], DIMENSIONS, settings, seed
        (predicted,), _ = vars(word_decoder)["fit_and_predict"](model, *arguments)
    else:
        decoder = word_decoder.NetworkDecoder(WORD_NETWORKS[model], settings, 0)
        decoder.fit(windows, mask, labels, early_stopping, seed, False)
        predicted = decoder.predict(windows[test], mask[test])
    cosines = predicted @ unit_length(labels[test]).T
    return float((cosines < cosines.diagonal()[:, None]).sum(axis=1).mean() / (len(test) - 1))


def readout() -> None:
    """The default networks on 240 words of 30 channels: one fold, and a seed for each place."""
    defaults, scores = DecodingSettings(), pd.DataFrame()
    for (seed, place), model in product(enumerate(PLACES, start=1000), WORD_NETWORKS):
        settings = defaults.cnn if model == "cnn" else defaults.recurrent
        data = planted(240, 30, PLACES[place], seed)
        scores.loc[place, model] = rank_auc(model, settings, data, 0, seed)
    print(scores.round(3).to_string())
    report("The lowest rank AUC", scores.min(axis=None), 0.85, "")


def plain_loop(model: str, units: int, data: Data, fold: int) -> None:
    """An epoch of the same network, as torch's tutorials would write it."""
    windows, labels = torch.as_tensor(data[0].swapaxes(1, 2)), torch.as_tensor(data[1])
    layers = getattr(nn, model.upper())(windows.shape[2], units, 2, batch_first=True)
    head = nn.Sequential(nn.Linear(units, 128), nn.ReLU(), nn.Linear(128, DIMENSIONS))
    parameters = [*layers.parameters(), *head.parameters()]
    optimizer = torch.optim.Adam(parameters, 5e-4)

    def loss(rows: torch.Tensor) -> torch.Tensor:
        states = layers(windows[rows])[0]
        read = states[:, -1] if asked.readout == "last" else states.mean(dim=1)
        return 1 - torch.cosine_similarity(head(read), labels[rows]).mean()

    training, *others = map(torch.as_tensor, split(len(labels), fold))
    torch.set_flush_denormal(True)  # as ours does, so that this alone does not decide
    for batch in training[torch.randperm(len(training))].split(16):
        optimizer.zero_grad()
        loss(batch).backward()
        nn.utils.clip_grad_value_(parameters, 0.5)
        optimizer.step()
    with torch.no_grad():
        for rows in others:
            loss(rows)
    torch.set_flush_denormal(False)


def operations(model: str, channels: int, units: int) -> float:
    """In the recurrent layers' matrix products, for an epoch of five folds and their tests.

    It includes those that we skip where the gradient has vanished, as with the readout `last`.
    """
    forward = 2 * GATES[model] * units * (channels + 3 * units)
    backward = 2 * forward - 2 * GATES[model] * units * channels  # The input needs no gradient.
    return 5 * asked.words * BINS * (forward + 0.68 * backward)


def loop() -> None:
    """An epoch of each of five folds, without padding. The two sides take turns."""
    square, rows = torch.randn(1000, 1000), []
    for model, (channels, units) in product(GATES, SIZES):
        data = planted(asked.words, channels, slice(0), 0)
        settings, few = (
            RecurrentSettings(hidden=units, epochs=1, readout=asked.readout),
            (data[0][:30], data[1][:30]),
        )
        rank_auc(model, settings, few, 0, 0)  # loads what was compiled
        plain_loop(model, units, few, 0)
        ours = plain = matrix = 0.0
        for fold in range(5):
            ours += timed(partial(rank_auc, model, settings, data, fold, 0))[0]
            plain += timed(partial(plain_loop, model, units, data, fold))[0]
            matrix += timed(partial(torch.mm, square, square))[0]
        least = operations(model, channels, units) * matrix / (5 * 2 * len(square) ** 3)
        rows.append((model, channels, units, ours, plain, least))
    table = pd.DataFrame(rows, columns=["model", "channels", "units", "ours", "plain", "least"])
    totals = table.groupby("model", sort=False)[["ours", "plain", "least"]].sum()
    for part in (table, totals):
        shares = {f"matrix speed, {side}": part["least"] / part[side] for side in ("ours", "plain")}
        print(part.assign(ratio=part["ours"] / part["plain"], **shares).round(2).to_string())
    for model, own in totals.iterrows():
        target = 1 if model == "lstm" else 1 / 3
        report(f"{model} over a plain loop", own["ours"] / own["plain"], target, most=True)


def searched(model: str, seed: int) -> tuple[float, float]:
    """CPU seconds and score of one fold with the search of examples/thesis.yaml, on 99 channels.

    The signal comes last, where the thesis's readout can find it, and is weak, so that a worse
    training would show.
    """
    search = {"hidden": [20, 50, 100], "activation": ["relu", "tanh"]}
    settings = RecurrentSettings.model_validate({"epochs": 100, "search": search} | AS_THE_THESIS)
    data = planted(asked.words, 99, slice(60, 100), 0, height=0.5)
    rank_auc(model, RecurrentSettings(epochs=1), (data[0][:30], data[1][:30]), 0, 0)
    return timed(partial(rank_auc, model, settings, data, 0, seed))


def released_search() -> None:
    print(json.dumps({model: searched(model, 0) for model in GATES}))


def search() -> None:
    if not asked.release:
        sys.exit("`search` needs --release.")
    command = [sys.executable, __file__, f"--release={asked.release}", f"--words={asked.words}"]
    before = json.loads(subprocess.check_output([*command, "released_search"]))
    seconds = 0.0
    for model, (its_seconds, its_score) in before.items():
        own, scores = np.transpose([searched(model, seed) for seed in range(3)])
        seconds += own.mean()
        print(
            f"{model}: a33259e {its_seconds:.1f} s, {its_score:.3f}; now, with three seeds,",
            end=" ",
        )
        print(f"{own.round(1)} s, {scores.round(3)}", flush=True)
    report(
        "The search's CPU time at a33259e over now", sum(s for s, _ in before.values()) / seconds, 8
    )


def small_product() -> None:
    """The product of one step of 16 rows, a hundred times, against that of BLAS."""
    from numba import njit

    from ieeg_speech.models import cells

    step = cells.product

    @njit
    def ours(rows: np.ndarray, panels: np.ndarray, out: np.ndarray) -> None:
        for _ in range(100):
            step(rows, 0, len(rows), panels, out)

    @njit
    def blas(rows: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
        for _ in range(100):
            np.dot(rows, weights, out)

    for _, units in SIZES:
        shapes = (16, units), (units, 4 * units), (16, 4 * units)
        rows, weights, out = (np.ones(shape, np.float32) for shape in shapes)
        panels = cells.in_panels(weights)
        own = timed(partial(ours, rows, panels, cells.room_for(16, panels)), 9)[0]
        report(
            f"{units} units, BLAS's time over ours",
            timed(partial(blas, rows, weights, out), 9)[0] / own,
            1,
        )


PARTS = {part.__name__: part for part in (readout, loop, search, released_search)}
for name in asked.parts:
    (PARTS | {"product": small_product})[name]()
