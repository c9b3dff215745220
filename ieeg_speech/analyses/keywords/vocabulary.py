"""Which of a subject's words can be classified, and what the reader should know about them."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.trials import EXCLUDED, leave_out
from ieeg_speech.errors import NotApplicable

LEAST_REPETITIONS = 3
_ONCE = (
    "the word has only one usable trial, so when that is tested, none is left to learn from. "
    "A word needs three"
)
_TWICE = (
    "the word has only two usable trials. It needs three: one to learn from, one to choose C "
    "and one to test"
)
_MARKER = (
    "the label comes once in every run while the words are repeated, so it looks like a marker. "
    "If it is a word, list all words in keywords.words"
)
_MOST_NAMED = 8


def classifiable(trials: pd.DataFrame, settings: KeywordSettings) -> pd.DataFrame:
    """A subject's trials, with a reason for those whose word cannot be classified."""
    trials = trials.copy()
    per_run = pd.crosstab(trials["word"], trials["recording"])
    once_a_run = (per_run == 1).all(axis=1)
    repeated = per_run[~once_a_run].to_numpy()
    if not settings.words and per_run.shape[1] > 1 and repeated.size and np.median(repeated) > 1:
        leave_out(trials, trials["word"].isin(per_run.index[once_a_run]), _MARKER)
    counts = trials["word"].map(trials["word"][trials["reason"] == ""].value_counts())
    leave_out(trials, counts == 1, _ONCE)
    leave_out(trials, counts == 2, _TWICE)
    classified = trials["word"][trials["reason"] == ""]
    if "from_annotations" in trials:  # They may hold anything that the clinic typed.
        private = trials.pop("from_annotations").astype(bool) & ~trials["word"].isin(classified)
        trials.loc[private, "word"] = "an annotation"
    if classified.nunique() < 2:
        summary = "Fewer than two words have the three usable trials that classification needs."
        raise NotApplicable(" ".join([summary, *omissions(trials, settings)]))
    return trials


def omissions(trials: pd.DataFrame, settings: KeywordSettings) -> list[str]:
    """A sentence for each reason for which trials are left out, and for each absent word."""
    sentences = []
    for reason, rows in trials[trials["reason"] != ""].groupby("reason", sort=False):
        words = list(rows["word"].unique())
        named = ", ".join(words[:_MOST_NAMED]) + ", ..." * (len(words) > _MOST_NAMED)
        sentences.append(f"Left out {len(rows)} of {len(trials)} trials ({named}): {reason}.")
    if settings.exclude_where and EXCLUDED not in set(trials["reason"]):
        sentences.append("keywords.exclude_where leaves out no trial. Check its values.")
    if absent := sorted(set(map(str.lower, settings.words)) - set(trials["word"])):
        sentences.append(f"These entries of keywords.words never occur: {', '.join(absent)}.")
    return sentences


def design_warnings(used: pd.DataFrame, settings: KeywordSettings) -> list[str]:
    """Ways in which the number or the spacing of the trials can flatter the accuracy."""
    warnings = []
    shares = used["word"].value_counts(normalize=True)
    if shares.iloc[0] > 2 * shares.iloc[-1]:
        warnings.append(
            f"The classes are uneven: {shares.index[0]} has {shares.iloc[0]:.0%} of the trials and "
            f"{shares.index[-1]} {shares.iloc[-1]:.0%}. Judge by the balanced accuracy too."
        )
    gaps = used.groupby("recording")["onset"].diff()
    if overlaps := int((gaps < settings.window[1] - settings.window[0] - 1e-6).sum()):
        warnings.append(
            f"{overlaps} of {len(used)} windows overlap the one before, so test and training "
            "trials share samples. Shorten keywords.window, or trust only held-out runs."
        )
    return warnings
