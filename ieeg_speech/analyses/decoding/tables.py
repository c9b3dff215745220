from ieeg_speech.analyses.columns import shared

_RESULT = {
    **shared("subject input target model protocol metric"),
    "score": "The cross-validated score, as a fraction.",
    **shared("ci_low ci_high"),
    "chance": "The score of guessing; the majority class's share for accuracy, the null's mean "
    "for cosine.",
    "control": "The best score that window length or word identity alone gives. Equals chance "
    "where neither applies.",
    "p": "Share of the null that reaches r.",
    **shared("verdict"),
    "p_corrected": "p after correction over all rows of this table. The verdict uses this one.",
    "p_control": "The largest p of the tests in decoding_controls.tsv. Missing where p is too "
    "large to need them.",
    "null_95": "The 95th percentile of the score with the predictions shifted in time.",
    "collapsed": "Whether the decoder gave nearly every word the same class or vector.",
    "n_words": "Words that were decoded.",
    **shared("r explained_by not_controlled"),
    "ci_caveat": "`training varies` for a network: its interval leaves that variation out.",
}
TABLES = {
    "decoding": _RESULT,
    "decoding_regions": {
        **_RESULT,
        "p_control": "The p of its control. Missing where p is too large to need it.",
        "region": "The region whose channels were used, in both hemispheres.",
        "n_channels": "Their number.",
    },
    "decoding_speech": {
        **shared("subject"),
        "target": "`speech`: whether anyone speaks at a moment.",
        **shared("metric score ci_low ci_high"),
        **{name: _RESULT[name] for name in ("chance", "null_95", "r")},
        "p": "Share of the null that reaches r. Each subject is judged alone.",
        "p_control": "One-sided p that it holds beyond run, drift and position in the run.",
        **shared("verdict explained_by"),
        "n_moments": "Moments that were decoded.",
    },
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
        **shared("subject input target model protocol"),
        "metric": "balanced_accuracy, accuracy, cosine, or retrieval by rank_auc or topK.",
        **shared("score"),
    },
    "decoding_controls": {
        **shared("subject input target model protocol"),
        "name": "`stimulus and word identity`, `order and drift` or `window length`.",
        "n_words": "Words on which the two scores are compared.",
        "score": "The decoder's score on them. For the stimulus, its r on what is left to decode.",
        "control": "The control's score on them.",
        "p": "One-sided p for the decoder beating the control.",
    },
    "decoding_confusions": {
        **shared("subject input target model protocol"),
        "true": "The word's class.",
        "predicted": "The decoder's answer.",
        "count": "Words.",
    },
    "decoding_curves": {
        **shared("subject input target model protocol"),
        "fold": "The fold, from 1.",
        **shared("epoch train_loss val_loss"),
        "train_score": "Accuracy, or mean cosine, on the training data during the epoch.",
        "val_score": "The same on the data that chooses the stopping point.",
        "chosen": "The options that the search chose in this fold.",
    },
}
