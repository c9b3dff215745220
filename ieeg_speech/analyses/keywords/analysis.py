"""The keywords analysis of one subject, from trials and band power to tables and a decoder."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords import controls, interpretation, learning, validation, vocabulary
from ieeg_speech.analyses.keywords.alignment import onset_errors
from ieeg_speech.analyses.keywords.decoder import KeywordDecoder
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.windows import pooled_windows
from ieeg_speech.errors import NotApplicable
from ieeg_speech.models.svm import LinearSVM
from ieeg_speech.stats.folds import repetition_folds
from ieeg_speech.stats.verdicts import CONFOUNDED
from ieeg_speech.store.results import Results, note
from ieeg_speech.store.signal import Signal


def analyse_keywords(
    trials: pd.DataFrame, power: Signal, settings: KeywordSettings, language: str, seed: int
) -> tuple[Results, KeywordDecoder]:
    """The tables of tables.py, and the decoder fitted on all trials.

    Args:
        trials: What `prepare_run` gave for each run, in order, with `recording` and `session`.
        power: The pooled power that it gave.
    """
    trials = vocabulary.classifiable(trials, settings)
    trials["trial"] = np.arange(len(trials)) + 1
    used = trials[trials["reason"] == ""].reset_index(drop=True)
    windows = pooled_windows(power, used, settings.window)
    if (windows == windows[0]).all():
        raise NotApplicable("The signal is the same in every trial.")
    labels, words = pd.factorize(used["word"], sort=True)
    features = windows.reshape(len(used), -1)
    svm = LinearSVM(features, labels, settings.search_steps, seed)

    schemes, warnings = _cross_validate(svm, used)
    predictions = schemes["repetition"]
    probabilities = validation.held_out_probabilities(svm, predictions)
    tested = used[["trial", "word"]].assign(
        predicted=words[predictions["predicted"]],
        correct=predictions["predicted"] == labels,
        rank=validation.true_ranks(predictions, probabilities),
    )
    scores = validation.scores(predictions, settings.alpha)
    curve = learning.learning_curve(svm, used["recording"].to_numpy(), scores, settings.alpha)
    judged, on_order = controls.judge(features, used, tested["correct"].to_numpy(), settings, seed)
    confounded = judged["verdict"] == CONFOUNDED
    caveat = {"ci_caveat": "order"} if on_order or confounded else {}
    curve = curve.assign(**caveat)
    by_word = interpretation.word_scores(tested, settings.rest_label, language)
    decoder = _final_decoder(svm, predictions, list(words), power, used["aligned_to"].iloc[0])
    summary = {
        **scores,
        **caveat,
        **judged,
        "n_classes": len(words),
        "repetitions": curve["repetitions"].iloc[-1],
        "top3": (tested["rank"] <= 3).mean(),
        "confidence": probabilities[predictions.index, predictions["predicted"]].mean(),
        "aligned_to": decoder.aligned_to,
        **learning.outlook(curve, settings.target_accuracy, confounded),
        **interpretation.length_effect(by_word),
        **onset_errors(used),
    }
    warnings += vocabulary.omissions(trials, settings) + vocabulary.design_warnings(used, settings)
    return {
        "keywords": pd.DataFrame([summary]),
        **_scheme_tables(schemes, settings.alpha, caveat),
        **_trial_tables(trials, tested, pd.DataFrame(probabilities, used["trial"], words)),
        "keyword_words": by_word,
        "keyword_learning": curve,
        "keyword_electrodes": interpretation.electrode_table(decoder, windows, labels),
        "notes": note("warning", *on_order, *warnings),
    }, decoder


def _cross_validate(
    svm: LinearSVM, used: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """{what is held out: predictions} for the schemes that the data allow, and warnings."""
    groups = {
        "repetition": (repetition_folds(svm.labels) + 1).astype(str),
        "run": used["recording"].to_numpy(),
        "session": used["session"].to_numpy(),
    }
    schemes, warnings = {}, []
    for scheme, group in groups.items():
        if len(set(group)) < 2:
            continue
        predictions = validation.held_out_predictions(svm, np.arange(len(used)), group)
        if len(predictions):
            schemes[scheme] = predictions
        if untested := len(used) - len(predictions):
            warnings.append(
                f"{untested} of {len(used)} trials could not be tested with their {scheme} held "
                f"out, because the other {scheme}s lack their word or have just one word."
            )
    return schemes, warnings


def _final_decoder(
    svm: LinearSVM, predictions: pd.DataFrame, words: list[str], power: Signal, aligned_to: str
) -> KeywordDecoder:
    # The folds' median C rests on all repetitions, and another search would rest on one.
    c = validation.fold_scores(predictions)["c"].median()
    weights, intercepts = svm.hyperplanes(c)
    weights = weights.reshape(len(weights), len(power.names), -1)
    slope = svm.calibrate(predictions.index.to_numpy(), c)
    return KeywordDecoder(words, power.names, weights, intercepts, slope, power.rate, aligned_to)


def _scheme_tables(
    schemes: dict[str, pd.DataFrame], alpha: float, caveat: dict[str, str]
) -> Results:
    rows = [{"scheme": name, **validation.scores(rows, alpha)} for name, rows in schemes.items()]
    for row in rows[1:]:
        # The interval counts trials, but those of one run or session go wrong together.
        row["ci_caveat"] = f"few {row['scheme']}s"
    folds = [validation.fold_scores(rows).assign(scheme=name) for name, rows in schemes.items()]
    return {
        "keyword_schemes": pd.DataFrame(rows).assign(**caveat),
        "keyword_folds": pd.concat(folds),
    }


def _trial_tables(
    trials: pd.DataFrame, tested: pd.DataFrame, probabilities: pd.DataFrame
) -> Results:
    """`probabilities` is trials x words."""
    words = probabilities.columns
    counts = pd.crosstab(tested["word"], tested["predicted"]).reindex(columns=words, fill_value=0)
    confusion = counts.rename_axis(index="true", columns="predicted").stack()
    candidates = probabilities.rename_axis(columns="candidate").stack()
    outcomes = trials.merge(tested, how="left", on=["trial", "word"])
    return {
        "keyword_trials": outcomes.replace({"reason": {"": None}, "session": {"": None}}),
        "keyword_probabilities": candidates.reset_index(name="probability"),
        "keyword_confusion": confusion.reset_index(name="count"),
    }
