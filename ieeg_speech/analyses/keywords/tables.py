from ieeg_speech.analyses.columns import shared

_SCORES = {
    **shared("subject"),
    "n_trials": "Trials that were tested.",
    "n_folds": "Outer folds.",
    "accuracy_median": "Median of the folds' accuracies.",
    "accuracy_mad": "Median absolute deviation of the folds' accuracies.",
    "accuracy_mean": "Share of all tested trials that were right.",
    "accuracy_sd": "Standard deviation of the folds' accuracies.",
    "ci_low": "Lower end of the 95% Wilson interval of accuracy_mean, widened for "
    "cross-validation.",
    "ci_high": "Its upper end.",
    "ci_caveat": "Why the interval may not cover 95%: `order`, `few repetitions`, `few errors`, "
    "`few runs` or `few sessions`; see docs/keywords.md.",
    "accuracy_balanced": "Mean of the classes' accuracies.",
    "chance_practical": "The accuracy that guessing exceeds with a probability of keywords.alpha.",
}
_VERDICT = {
    "verdict": "`decoded` exceeds practical chance and beats the controls for run and position "
    "in the run; `confounded` exceeds practical chance only; `not decoded` does not.",
    "explained_by": "If confounded: `run`, `position in the run` or `undetermined`.",
    "p_order": "One-sided p that words differ beyond run and drift. 1 if it cannot run.",
    "p": "One-sided binomial p of accuracy_mean. It is below the level where that exceeds "
    "chance_practical.",
}
TABLES = {
    "keywords": {
        **_SCORES,
        **_VERDICT,
        "top3": "Share of trials whose word was among the decoder's first three choices.",
        "confidence": "Mean probability of the predicted word. Near accuracy_mean if calibrated.",
        "n_classes": "Words, with rest.",
        "repetitions": "Median number of trials per class.",
        "aligned_to": "What trials were aligned to: `voice`, `brain`, `events` or `transcript`.",
        "above_chance": "Whether accuracy_mean exceeds chance_practical.",
        "target_accuracy": "The accuracy that the decoder should reach.",
        "target_reached": "Whether accuracy_mean reaches the target, and the verdict is `decoded`.",
        "repetitions_to_target": "Repetitions from which the learning curve stays at the target.",
        "runs_to_target": "The runs that this took.",
        "advice": "`enough`, `confirm`, `record more`, `levelled off`, `no signal` or `shuffle`; "
        "see docs/keywords.md.",
        "length_r": "Pearson correlation between a word's syllables and its accuracy.",
        "length_p": "Its two-sided p.",
        "n_onsets": "Trials with both a brain and a voice onset.",
        "onset_error_ms": "Median distance between the brain onset and the voice onset.",
        "onset_lag_ms": "Median of brain onset less voice onset. Negative if the brain leads.",
        "onset_jitter_ms": "Median distance that remains after taking out that lag.",
    },
    "keywords_regions": {
        **shared("subject region n_channels"),
        **_SCORES,
        "chance_practical": "The accuracy that guessing exceeds with a probability of "
        "keywords.alpha over the subject's number of regions.",
        **_VERDICT,
        "n_classes": "Words, with rest.",
    },
    "keyword_schemes": {
        **_SCORES,
        "scheme": "What each fold holds out: a `repetition`, a `run` or a `session`.",
    },
    "keyword_folds": {
        **shared("subject"),
        "scheme": "What each fold holds out: a `repetition`, a `run` or a `session`.",
        "held_out": "The repetition's number, the recording or the session.",
        "n_trials": "Trials that were tested.",
        "accuracy": "Share of them that were right.",
        "c": "The SVM's C, chosen without them.",
    },
    "keyword_learning": {
        **_SCORES,
        "n_runs": "The first runs that were used.",
        "repetitions": "Median number of trials per class in them.",
    },
    "keyword_trials": {
        **shared("subject"),
        "trial": "The trial's number from 1, over all of the subject's runs.",
        **shared("recording"),
        "session": "The BIDS session.",
        "word": "The trial's label in lower case.",
        "cue": "Its time in events.tsv or the transcript, in seconds on the recording's clock.",
        "voice_onset": "When the voice was detected, in seconds.",
        "brain_onset": "When band power rose most, in seconds.",
        "onset": "The time that the window counts from, in seconds.",
        "aligned_to": "Where that time comes from.",
        "reason": "Why the trial was left out.",
        "predicted": "The decoder's choice, with the trial's repetition held out.",
        "correct": "Whether that is the word.",
        "rank": "The word's place among the decoder's choices, from 1.",
    },
    "keyword_probabilities": {
        **shared("subject"),
        "trial": "The trial's number from 1, over all of the subject's runs.",
        "candidate": "A word that the trial could be.",
        "probability": "Its calibrated probability, with the trial's repetition held out.",
    },
    "keyword_confusion": {
        **shared("subject"),
        "true": "The trial's label in lower case.",
        "predicted": "The decoder's choice.",
        "count": "Trials.",
    },
    "keyword_words": {
        **shared("subject"),
        "word": "The trial's label in lower case.",
        "n_trials": "Trials that were tested.",
        "accuracy": "Share of them that were right.",
        "syllables": "Counted from the spelling. None for rest, digits or an unknown language.",
    },
    "keyword_electrodes": {
        **shared("subject channel"),
        "weight": "L2 norm of the SVM's weights over time and word pairs. The largest is 1.",
        "pattern": "The same for the activation pattern, which shows where the words differ.",
    },
}
