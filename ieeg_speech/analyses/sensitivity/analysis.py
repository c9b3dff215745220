"""How strong would a signal have to be for this subject's data to show it?"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.targets import TargetSource, target_of
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.sensitivity.settings import SensitivitySettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.evidence import judged
from ieeg_speech.parallel import in_parallel
from ieeg_speech.stats.binomial import wilson_interval
from ieeg_speech.stats.corrections import corrected_p
from ieeg_speech.stats.verdicts import DECODED, NOT_DECODED
from ieeg_speech.store.results import Results
from ieeg_speech.store.signal import Signal

PLANTED_SECONDS = 0.3
WANTED_POWER = 0.8


def sensitivity(problem: Problem, settings: SensitivitySettings, n_results: int) -> Results:
    """Power of the strict linear decoder against planted effect, for several numbers of words.

    Args:
        n_results: How many results the real verdicts are corrected over.
    """
    decoding = problem.settings.model_copy(update={"n_shifts": settings.n_shifts})
    ((subject, own),) = problem.inputs.items()
    everything, source = problem.all_trials, problem.source
    effects, seeds = sorted({0.0, *settings.effects}), np.random.SeedSequence(problem.seed)

    def simulated_verdict(trials: Trials, case: tuple[float, np.random.SeedSequence]) -> str:
        effect, rng = case[0], np.random.default_rng(case[1])
        planted = plant(own.signal, trials, source, effect, settings.n_channels, rng)
        inputs, run_seed = {subject: replace(own, signal=planted)}, int(rng.integers(2**31))
        simulated = Problem(trials, inputs, source, "strict", decoding, run_seed)
        results = decode(simulated, "linear", decoding.alpha, explain=False)
        result, null = results["decoding"], results["decoding_nulls"]["r"].to_numpy()
        p = corrected_p([result["r"][0]] * n_results, [null] * n_results)[:1]
        return str(judged(result, p, decoding.alpha)["verdict"][0])

    rows = []
    for share in sorted({*settings.word_shares, 1.0}):
        count = round(share * len(everything))
        first = everything.where(np.arange(len(everything)) < count)
        trials = Trials.in_folds(first.words, decoding.folds, by_stimulus=source != "word")
        cases = [(effect, fresh) for effect in effects for fresh in seeds.spawn(settings.repeats)]
        try:
            given = in_parallel(
                partial(simulated_verdict, trials), cases, f"simulations on {count} words"
            )
        except NotApplicable:
            if share == 1:
                raise
            continue
        for effect, verdicts in zip(effects, np.split(np.array(given), len(effects)), strict=True):
            rows.append(
                (count, effect, np.mean(verdicts == DECODED), np.mean(verdicts != NOT_DECODED))
            )
    table = pd.DataFrame(rows, columns=["n_words", "effect", "power", "power_null"]).assign(
        repeats=settings.repeats
    )
    table["ci_low"], table["ci_high"] = wilson_interval(table["power"].to_numpy(), settings.repeats)
    limits = table.groupby("n_words")[["effect", "power"]].apply(detectable_effect)
    planted_in = min(settings.n_channels, len(own.signal.names))
    return {
        "sensitivity": table[table["n_words"] == len(everything)],
        "sensitivity_by_words": table,
        "sensitivity_limits": limits.reset_index(name="effect").assign(n_channels=planted_in),
    }


def plant(
    features: Signal,
    trials: Trials,
    source: TargetSource,
    effect: float,
    n_channels: int,
    rng: np.random.Generator,
) -> Signal:
    """Shift the signal circularly, so that any true response is gone, and add a known one.

    For PLANTED_SECONDS from each word's onset, a few channels rise or fall with a random mix of
    the target's dimensions. Across words, the standard deviation of that step is `effect` times
    the channel's own.
    """
    valid = features.valid()
    # Gaps stay where they are, so that the same words are usable as in the real analysis.
    samples, data = np.flatnonzero(valid), np.array(features.data)
    data[:, samples] = data[:, np.roll(samples, int(rng.uniform(0.15, 0.85) * len(samples)))]
    target, known = target_of(trials.first, source)
    onsets = trials.onsets(next(iter(trials.words)), features)[known]
    length = max(round(PLANTED_SECONDS * features.rate), 1)
    during = (np.round(onsets * features.rate).astype(int)[:, None] + np.arange(length)).clip(
        0, len(valid) - 1
    )
    labels = target.as_matrix()
    for channel in rng.permutation(len(data))[:n_channels]:
        code = labels @ rng.normal(size=labels.shape[1])
        heights = effect * data[channel, valid].std() * (code - code.mean()) / code.std()
        np.add.at(data[channel], during, heights[:, None].astype(data.dtype))
    return features.with_data(data)


def detectable_effect(curve: pd.DataFrame) -> float:
    """The effect from which power stays at WANTED_POWER or more; NaN if it ends below."""
    effects, power = curve["effect"].to_numpy(), curve["power"].to_numpy()
    below = np.flatnonzero(power < WANTED_POWER)
    if not len(below) or below[-1] == len(power) - 1:
        return float("nan")
    crossing = slice(below[-1], below[-1] + 2)
    return float(np.interp(WANTED_POWER, power[crossing], effects[crossing]))
