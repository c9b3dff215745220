"""The verdict: are the words told apart, and by more than the order in which they came?"""

import numpy as np
import pandas as pd
from scipy.stats import binom, chi2_contingency

from ieeg_speech.analyses.keywords.settings import CONTROL_ALPHA, KeywordSettings
from ieeg_speech.analyses.keywords.trials import is_rest
from ieeg_speech.inference.controls import order_control
from ieeg_speech.inference.evidence import Evidence, verdict
from ieeg_speech.stats.order import POSITION, RUN, inseparable
from ieeg_speech.stats.verdicts import CONFOUNDED

_BY_CHANCE = 0.001  # how often a random order may look like a pattern
_CANNOT_RUN = {
    RUN: "The control for run cannot run: no run has two different words, so a difference between "
    "words is also one between runs. No result can be `decoded`. Put every word in every run.",
    POSITION: "The control for position in the run cannot run: no two words ever change places "
    "within a run, so a difference between words is also one between early and late. No result "
    "can be `decoded`. Shuffle the words anew for each run.",
}


def judge(
    features: np.ndarray,
    used: pd.DataFrame,
    correct: np.ndarray,
    settings: KeywordSettings,
    seed: int,
) -> tuple[dict[str, object], list[str]]:
    """`verdict`, `explained_by`, `p` and `p_order`, and warnings if the order is not random.

    Args:
        features: (trials, features) that the decoder saw.
        used: The trials' `word`, `recording` and `onset`.
        correct: (trials,) whether each was right when held out.
    """
    labels, runs, times = _design(used)
    rng = np.random.default_rng(seed)

    def against_guessing(rows: np.ndarray) -> Evidence:
        """A binomial test against always guessing the most frequent word."""
        hits, guessing = correct[rows], np.bincount(labels[rows]).max() / rows.sum()
        return Evidence(hits.mean() - guessing, binom.sf(hits.sum() - 1, len(hits), guessing))

    everything, spoken = np.ones(len(used), bool), ~is_rest(used, settings).to_numpy()
    claims = [everything]
    # Speech differs from rest whatever the order, and must not vouch for differences among words.
    if not spoken.all() and len(set(labels[spoken])) > 1:
        claims += [spoken] * int(against_guessing(spoken).p < settings.alpha)
    tests = [order_control(features[r], labels[r], runs[r], times[r], rng) for r in claims]
    evidence, weakest = against_guessing(everything), max(reversed(tests), key=lambda c: c.p)
    levels = settings.alpha, max(settings.alpha, CONTROL_ALPHA)
    found = str(verdict(evidence.effect, evidence.p, weakest.p, *levels))
    rows = claims[-1]
    obstacle = inseparable(labels[rows], runs[rows], times[rows])
    warnings = [_CANNOT_RUN[obstacle]] if obstacle else []
    if pattern := _pattern(used) or _pattern(used[spoken]):
        warnings.append(
            f"The words {pattern}, so slow changes of the signal can add to the accuracy. The "
            "verdict allows for that, but the accuracy and its interval do not."
        )
    return {
        "verdict": found,
        "explained_by": weakest.explained_by if found == CONFOUNDED else None,
        "p": evidence.p,
        "p_order": weakest.p,
    }, warnings


def _pattern(trials: pd.DataFrame) -> str | None:
    """How the order of the trials gives their word away, if it does."""
    labels, runs, _ = _design(trials)
    by_chance = ((np.bincount(labels) / len(labels)) ** 2).sum()
    words = pd.Series(labels)
    place = words.groupby(runs).cumcount()
    for pattern, earlier in {
        "come in blocks": words.groupby(runs).shift(),
        "come in the same order in several runs": words.groupby(place).shift(),
    }.items():
        if binom.sf((words == earlier).sum() - 1, earlier.count(), by_chance) < _BY_CHANCE:
            return pattern
    uneven = chi2_contingency(pd.crosstab(labels, runs)).pvalue < _BY_CHANCE
    return "are spread unevenly over the runs" if uneven else None


def _design(used: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(trials,) each: the word's number, the run's number, and seconds within the run."""
    labels, runs = (pd.factorize(used[column])[0] for column in ("word", "recording"))
    return labels, runs, used["onset"].to_numpy(float)
