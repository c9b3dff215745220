"""How does the score of `combined` grow with the number of subjects?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.inference.cross_validation import cross_validate_ridge
from ieeg_speech.progress import progress

_DRAWS = 5


def growth(problem: Problem) -> pd.DataFrame:
    """The linear decoder on groups of 1, 2, 4, ... and all subjects, on the same words."""
    folds = list(problem.folds(problem.settings.linear_bin_seconds))
    rows, target, no_shifts = [], problem.target, np.array([], dtype=int)
    subjects = [subject for subject in problem.channels if subject not in problem.trials.outsiders]
    for group in progress(groups_of(subjects, problem.seed), "groups"):
        channels = np.r_[*(problem.channels[subject] for subject in group)]
        theirs = (replace(fold, windows=fold.windows[:, channels]) for fold in folds)
        held_out = cross_validate_ridge(theirs, target, no_shifts)
        scores = held_out.scores.mean(), held_out.evidence.effect
        rows.append((len(group), ", ".join(group), len(channels), *scores))
    table = pd.DataFrame(rows, columns=["n_subjects", "members", "n_channels", "score", "r"])
    return table.assign(metric=target.metric, chance=1 / (len(target.classes) or 2))


def groups_of(subjects: list[str], seed: int) -> list[list[str]]:
    """At each size everyone takes part, and about equally often."""
    order, count = np.random.default_rng(seed).permutation(len(subjects)), len(subjects)
    groups = []
    for size in (1 << power for power in range((count - 1).bit_length())):
        n_groups = min(max(-(-count // size), _DRAWS), count)
        starts = np.arange(n_groups) * count // n_groups
        groups += [np.sort(np.roll(order, -start)[:size]) for start in starts]
    return [[subjects[member] for member in group] for group in groups] + [subjects]
