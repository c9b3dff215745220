"""How often the 95% intervals of envelope, reconstruction and forecast hold the true value.

Unless it is known, the true value is the mean over the simulations.
"""

from null_brains import RATE, as_recorded, background, response, speech, unit  # isort: skip

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.analyses.forecast import scoring
from ieeg_speech.analyses.forecast.networks import gain
from ieeg_speech.analyses.reconstruction.scoring import r_interval

Row = dict[str, object]
_GAINS = np.repeat([0, 0.05, 0.3, 1], 5)  # of the response in each channel, in SDs of its noise


def coverage(count: int = 1000) -> pd.DataFrame:
    """A row per case, from `count` intervals. `marked` is the share with a `ci_caveat`.

    `met` asks for 93-97%: of all intervals, or of those that the table does not mark.
    """
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        [*_reconstruction(count, rng), *_forecast(count, rng), *_envelope(count, rng)]
    )
    unmarked = table["covered_unmarked"].between(0.93, 0.97) | (table["marked"] > 0.95)
    return table.assign(met=table["covered"].between(0.93, 0.97) | unmarked)


def _row(interval: str, case: str, found: pd.DataFrame, true: float) -> Row:
    covered = (found["ci_low"] <= true) & (true <= found["ci_high"])
    marked = found.reindex(columns=["ci_caveat"])["ci_caveat"].notna()
    return {
        "interval": interval,
        "case": case,
        "true": true,
        "intervals": len(found),
        "covered": covered.mean(),
        "marked": marked.mean(),
        "covered_unmarked": covered[~marked].mean(),
    }


def _envelope(count: int, rng: np.random.Generator) -> Iterator[Row]:
    """The podcast's stretch is drawn anew each time. The film is always the same."""
    settings = EnvelopeSettings(n_shuffles=100, n_bootstrap=250)
    for stimulus, seconds in (("podcast", 60), ("podcast", 240), ("film", 324)):
        track, samples = speech(stimulus), seconds * RATE
        planted, tables, profiles = response(track), [], []
        for seed in range(count * 4 // len(_GAINS)):
            first = rng.integers(len(track) - samples)
            span = slice(first, first + samples)
            data = background(rng, len(_GAINS), samples) + np.outer(_GAINS, planted[span])
            found = envelope_test(*as_recorded([data], [track[span]]), settings, seed, clip_sd=2)
            tables.append(found["envelope"].assign(gain=_GAINS))
            profiles.append(found["lag_profiles"]["rho"].to_numpy().reshape(len(_GAINS), -1))
        for size, rows in pd.concat(tables).groupby("gain"):
            true = np.array(profiles)[:, size == _GAINS].mean(axis=(0, 1)).max() if size else 0
            yield _row("envelope rho", f"{stimulus}, {seconds} s", rows, true)


def _reconstruction(count: int, rng: np.random.Generator) -> Iterator[Row]:
    """A random stretch of the podcast at 50 Hz, decoded as itself plus band-power noise."""
    track = unit(speech("podcast")[::2])[:, None]
    for seconds in (25, 60, 180):
        frames, rows = 50 * seconds, []
        for first in rng.integers(len(track) - frames, size=count):
            true, noise = track[first : first + frames], background(rng, 1, 2 * frames).T[::2]
            for size in (0, 0.4, 1.5):
                guess = size * true + noise
                r = np.corrcoef(guess.T, true.T)[0, 1]
                rows.append({"gain": size, "r": r} | r_interval(guess, true, seconds // 5))
        for size, found in pd.DataFrame(rows).groupby("gain"):
            true_r = found["r"].mean() if size else 0
            yield _row("reconstruction r", f"podcast, {seconds} s", found, true_r)


def _forecast(count: int, rng: np.random.Generator) -> Iterator[Row]:
    """20 Hz, forecast by the value of 250 ms before. The gain is that of halving the forecast."""
    for kind, seconds in product(("AR(1)", "band power with 1/f"), (60, 300)):
        steps, n_blocks, rows = 20 * seconds, min(seconds // 4, 30), []
        for _ in range(count):
            if kind == "AR(1)":
                series = lfilter([0.6], [1, -0.8], rng.normal(size=4 * steps))
            else:
                series = background(rng, 1, 20 * steps)[0, ::5]
            past, future = series[-steps - 5 : -5], series[-steps:]
            whole, halved = (
                scoring.terms(share * past, future).reshape(7, n_blocks, -1, 1).sum(axis=2)
                for share in (1, 0.5)
            )
            blocks = (
                pd.DataFrame({"count": sums[0, :, 0], "mae": sums[1, :, 0] / sums[0, :, 0]})
                for sums in (halved, whole)
            )
            caveat = scoring.interval_caveat(series[:-steps], steps, n_blocks)
            gained = {name.replace("ci", "gain_ci"): x for name, x in gain(*blocks).items()}
            rows.append(dict(scoring.scores(whole).iloc[0]) | gained | {"ci_caveat": caveat})
        table = pd.DataFrame(rows)
        for name in ("r", "mae", "gain"):
            found = table.assign(ci_low=table[f"{name}_ci_low"], ci_high=table[f"{name}_ci_high"])
            true = 0.8**5 if (kind, name) == ("AR(1)", "r") else table[name].mean()
            yield _row(f"forecast {name}", f"{kind}, {seconds} s", found, true)
