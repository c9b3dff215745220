from ieeg_speech.analyses.columns import shared

_KEY = shared("subject input target model protocol")
CONTROLLED = {
    "p_control_corrected": "p_control after Holm's correction over the results that beat their "
    "null. The verdict uses this one.",
    "controlled_for": "What the controls that ran took out or held fixed.",
}
NULL = {
    "draw": "The draw's number, from 1.",
    "r": "r with the labels circularly shifted. For a model other than `linear`, each fold's "
    "predictions are shifted instead, and the draws are widened.",
}
_RESULT = {
    **_KEY,
    **shared("metric"),
    "score": "The cross-validated score, as a fraction. It is not tested. For `linear`, it comes "
    "from the penalty with the least leave-one-out error, which is another fit than that of r.",
    **shared("ci_low ci_high"),
    "chance": "The score of guessing; the majority class's share for accuracy, the null's mean "
    "for cosine.",
    "control": "The best score that window length or word identity alone gives. Equals chance "
    "where neither applies.",
    "p": "(1 + k) / (1 + N), where k of the null's N draws reach r.",
    **shared("verdict"),
    "p_corrected": "p after correction over all rows of this table. The verdict uses this one.",
    "p_control": "The largest p of the tests in decoding_controls.tsv. Missing where p is too "
    "large to need them.",
    "null_95": "The 95th percentile of the score with the predictions shifted in time.",
    "collapsed": "Whether the decoder gave nearly every word the same class or vector.",
    "n_words": "Words that were decoded.",
    "r": "Correlation of the held-out predictions with the labels. This is what is tested. For "
    "`linear`, it comes from a fit whose penalty has not seen the labels.",
    **shared("explained_by not_controlled"),
    "ci_caveat": "`training varies` for a network: its interval allows for that only as far as "
    "the folds differ.",
    **CONTROLLED,
    "passed_by": "If decoded: the decoder that passed the stimulus control, which is this model or "
    "`linear`. `features` for the control of order and drift, which needs no decoder.",
}
_PREDICTIONS = {
    **_KEY,
    "recording": "The recording. For `combined`, that of the first subject who has the word.",
    "onset": "Seconds on that recording's clock.",
    **shared("word"),
    "fold": "The fold in which the word was tested, from 1.",
    "label": "Its class. For vectors it is the word; they are in the folder beside this table.",
    "prediction": "The decoder's class, or the word of this fold whose vector is nearest.",
    "score": "This word's part in `score`, which is their mean: for balanced accuracy, the "
    "mean of the classes' means.",
}
_CURVES = {
    **_KEY,
    "fold": "The fold, from 1.",
    **shared("epoch train_loss val_loss"),
    "train_score": "Accuracy, or mean cosine, on the training data during the epoch.",
    "val_score": "The same on the data that chooses the stopping point.",
    "chosen": "The options that the search chose in this fold.",
}
TABLES = {
    "decoding": _RESULT,
    "decoding_predictions": _PREDICTIONS,
    "decoding_nulls": _KEY | NULL,
    "decoding_regions": {
        **_RESULT,
        "p_control": "The p of its control. Missing where p is too large to need it.",
        **shared("region"),
        "n_channels": "Their number.",
    },
    "decoding_regions_predictions": _PREDICTIONS | shared("region"),
    "decoding_regions_nulls": _KEY | shared("region") | NULL,
    "decoding_speech": {
        **shared("subject"),
        "target": "`speech`: whether anyone speaks at a moment.",
        **shared("metric score ci_low ci_high"),
        **{name: _RESULT[name] for name in ("chance", "null_95", "r")},
        "p": "Share of the null that reaches r. Each subject is judged alone.",
        "p_control": "One-sided p that it holds beyond run, drift and position in the run.",
        **shared("verdict explained_by"),
        "n_moments": "Moments that were decoded.",
        "p_control_corrected": "p_control, if the result beats its null.",
    },
    "decoding_speech_nulls": shared("subject") | NULL,
    "decoding_growth": {
        **shared("subject target"),
        "n_subjects": "Subjects whose channels the linear decoder had.",
        "members": "Their labels.",
        "n_channels": "Their channels, or the components that stand for those.",
        **shared("metric score"),
        "chance": "The score of guessing.",
        "r": "Correlation of the held-out predictions with the labels.",
    },
    "decoding_metrics": {
        **_KEY,
        "metric": "balanced_accuracy, accuracy, cosine, or retrieval by rank_auc or topK.",
        **shared("score"),
    },
    "decoding_controls": {
        **_KEY,
        "name": "`stimulus and word identity`, `order and drift` or `window length`.",
        "n_words": "Words on which the two scores are compared.",
        "score": "The decoder's score on them. For the stimulus, its own r on the residuals; "
        "missing where `linear` passed so clearly that this decoder was not refitted.",
        "control": "The control's score on them.",
        "p": "One-sided p for beating the control. For the stimulus and a model other than "
        "`linear`, twice the smaller of p_own and p_linear. It is at most 1.",
        "controlled_for": "What this control took out or held fixed.",
        "decided_by": "The decoder whose test gave p, or `features` if the test needs none.",
        "p_by_word": "For the stimulus: that decoder's p, with each distinct word as a cluster.",
        "p_by_block": "The same with blocks of time. The larger of the two is that decoder's p. "
        "If linear decided for syllables, they are of the test that it passed better.",
        "p_residual": "For syllables: the p of linear when it is tested on residualised words.",
        "p_whole": "The same when it is tested on whole words. The p of linear is the smaller of "
        "p_whole / 0.8 and p_residual / 0.2.",
        "score_whole": "The r of linear in that test.",
        "n_patterns": "For meaning: how many response patterns to frequency, word class and "
        "position were projected out of the signal, as a mean over folds.",
        "p_own": "For a model other than `linear`: its own p on the residuals.",
        "score_linear": "Beside it, the linear decoder's r on the residuals.",
        "p_linear": "The p of that r.",
        "n_directions": "For vectors that pass: how many of their best predicted directions must "
        "be projected out before `linear` fails the control, up to 3. It decides nothing.",
        "explained_by": "What suffices to explain the result, if this control fails.",
    },
    "decoding_confusions": {
        **_KEY,
        "true": "The word's class.",
        "predicted": "The decoder's answer.",
        "count": "Words.",
    },
    "decoding_curves": _CURVES,
    "decoding_shuffled": {
        **_KEY,
        **shared("metric"),
        "score": "The cross-validated score of the same network on shuffled labels.",
    },
    "decoding_shuffled_curves": _CURVES,
}
