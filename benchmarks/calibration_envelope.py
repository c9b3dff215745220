"""False findings and power of the envelope test on real word timing."""

from null_brains import RATE, as_recorded, background, response, speech  # isort: skip

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import binom

from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings

CHANNELS = 12
SETTINGS = EnvelopeSettings(n_bootstrap=1)  # The intervals have their own calibration.
Brain = Callable[[np.random.Generator, int], np.ndarray]  # -> (channels, samples)


def nothing(rng: np.random.Generator, samples: int) -> np.ndarray:
    return background(rng, CHANNELS, samples)


def drift(rng: np.random.Generator, samples: int) -> np.ndarray:
    """A random walk, and a level that settles in the first half minute."""
    walk = rng.normal(size=(CHANNELS, samples)).cumsum(axis=1) / np.sqrt(60 * RATE)
    settling = rng.normal(size=(CHANNELS, 1)) * np.exp(-np.arange(samples) / (30 * RATE))
    return nothing(rng, samples) + walk + settling


def spikes(rng: np.random.Generator, samples: int) -> np.ndarray:
    """Discharges of about 10 SD in half the channels at once, 12 a minute, in bouts."""
    bouts = np.repeat(rng.exponential(size=samples // (20 * RATE) + 1), 20 * RATE)[:samples]
    train = np.convolve(rng.random(samples) < 0.2 * bouts / RATE, np.hanning(21), "same")
    return nothing(rng, samples) + np.outer(10 * (np.arange(CHANNELS) % 2), train)


def gaps(rng: np.random.Generator, samples: int) -> np.ndarray:
    """Drift, with a fifth of the time marked as bad in pieces of 2 s."""
    bad = np.repeat(rng.random(samples // (2 * RATE) + 1) < 0.2, 2 * RATE)[:samples]
    return np.where(bad, np.nan, drift(rng, samples))


def _tested(runs: list[np.ndarray], tracks: list[np.ndarray], seed: int) -> pd.DataFrame:
    return envelope_test(*as_recorded(runs, tracks), SETTINGS, seed, clip_sd=2)["envelope"]


def false_findings(count: int = 200) -> pd.DataFrame:
    """A row per stimulus and brain: simulations in which any channel was significant."""
    podcast, film = speech("podcast"), speech("film")[: 324 * RATE]
    stimuli = {"podcast, 5 min": [podcast[: 300 * RATE]], "film": [film]}
    cells: list[tuple[str, list[np.ndarray], Brain]] = [
        (name, tracks, brain)
        for name, tracks in stimuli.items()
        for brain in (nothing, drift, spikes)
    ]
    cells.append(("film", [film], gaps))
    cells.append(("podcast, the same 60 s in 4 runs", 4 * [podcast[: 60 * RATE]], drift))
    cells.append(("podcast, 6 runs of 20 s", np.split(podcast[: 120 * RATE], 6), drift))
    rows = []
    for cell, (stimulus, tracks, brain) in enumerate(cells):
        claims, nulls = 0, set()
        for seed in range(count):
            rng = np.random.default_rng([cell, seed])
            table = _tested([brain(rng, len(track)) for track in tracks], tracks, seed)
            claims += int(table["significant"].any())
            nulls.add(table["null"][0])
        labels = {"stimulus": stimulus, "brain": brain.__name__, "null": ", ".join(sorted(nulls))}
        rows.append(labels | {"claims": claims, "simulations": count})
    ceiling = int(binom.ppf(0.975, count, SETTINGS.alpha))
    table = pd.DataFrame(rows).assign(nominal=SETTINGS.alpha, ceiling=ceiling)
    return table.assign(met=table["claims"] <= ceiling)


def weak_beside_strong(count: int = 20) -> pd.DataFrame:
    """8 weak channels of 24 found in 10 min of the podcast, without and with 4 strong ones."""
    track, rows = speech("podcast")[: 600 * RATE], []
    for strong in (0, 1):
        planted = np.outer(np.repeat([0.07, strong, 0], [8, 4, 12]), response(track))
        noises = (background(np.random.default_rng(k), *planted.shape) for k in range(count))
        tables = [_tested([noise + planted], [track], k) for k, noise in enumerate(noises)]
        weak, others = (pd.concat(t[part] for t in tables) for part in (slice(8), slice(8, 12)))
        rows.append(
            {
                "weak_rho": weak["rho"].mean(),
                "strong_rho": others["rho"].mean() if strong else np.nan,
                "found": weak["significant"].sum(),
                "of": len(weak),
            }
        )
    return pd.DataFrame(rows)
