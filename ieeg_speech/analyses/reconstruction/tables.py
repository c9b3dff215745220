from ieeg_speech.analyses.columns import shared

_SCORES = {
    **shared("subject model"),
    "target": "`mel`, `lpc`, `envelope` or `words`.",
    "metric": "`r` is Pearson's r on the test data, averaged over the target's outputs. "
    "`accuracy` is the share of test words and silences named correctly. With `_in_speech`, "
    "silence is left out. `stoi` is the short-time objective intelligibility of the "
    "decoded sound.",
    **shared("score"),
    "ci_low": "Lower end of the 95% t interval of r, over five blocks of the test data.",
    "ci_high": "Upper end of that interval.",
    "ci_caveat": "`too short` where r has no interval. `high score` where r is above 0.5: it "
    "then depends on the pauses that the test data happen to hold, and the interval may cover "
    "less than 95%.",
    "chance": "The mean score over circular shifts of the predictions against the target.",
    "p": "The share of those shifts, with the unshifted one, that score at least as high.",
    "p_fwer": "p by Holm's method over the subject's rows of this metric.",
    "significant": "Whether p_fwer is below `reconstruction.alpha`.",
    "test_seconds": "How much test data r or STOI is based on.",
}
TABLES = {
    "reconstruction": {
        **_SCORES,
        "n_examples": "Test examples that the accuracy is based on.",
        "n_classes": "Different words among them, with silence if it is included.",
    },
    "reconstruction_regions": shared("subject region n_channels") | _SCORES,
    "reconstruction_comparisons": {
        **shared("subject model"),
        "other": "The model that it is compared with.",
        **shared("target metric"),
        "difference": "The model's score minus the other's, on the same frames.",
        "p": "Of a two-sided paired t-test over blocks; missing under five blocks.",
        "p_fwer": "p by Holm's method over the subject's rows of this metric.",
        "significant": "Whether p_fwer is below `reconstruction.alpha`.",
        "n_blocks": "Blocks of test data.",
    },
    "reconstruction_models": {
        **shared("subject model"),
        "n_channels": "Contacts that it reads.",
        "n_parameters": "Weights that it learnt.",
        "training_seconds": "How much data it learnt from, with the part for validation.",
        "cpu_seconds": "Processor time of that fit: the only number that differs between runs.",
    },
    "reconstruction_curves": {
        **shared("subject model epoch"),
        "train_loss": "1 - r on the training batches, averaged over the targets.",
        "val_loss": "1 - r on the data that chooses the stopping point.",
    },
    "reconstruction_branches": {
        **shared("subject"),
        "branch": "The compact network's branch, from 1.",
        "importance": "The branch's Shapley share of r on the validation data. Shares sum to r.",
        "peak_channel": "Where its spatial pattern is largest.",
        "peak_frequency": "Hz at which its spectral pattern is largest, within its pass band.",
    },
    "reconstruction_spatial": {
        **shared("subject"),
        "branch": "The compact network's branch, from 1.",
        **shared("channel"),
        "pattern": "How strongly the channel sees the branch's source. The largest is 1.",
        "weight": "The spatial filter, at most 1. It also cancels other sources; read `pattern`.",
    },
    "reconstruction_spectral": {
        **shared("subject"),
        "branch": "The compact network's branch, from 1.",
        "frequency": "Hz.",
        "pattern": "The spectrum of the branch's source: `power` times `gain`, at most 1.",
        "gain": "The band-pass filter's amplitude response. The largest is 1.",
        "power": "The power spectrum after the spatial filter. The largest is 1.",
    },
    "reconstruction_confusions": {
        **shared("subject"),
        "model": "The model whose decoded spectrograms were classified.",
        "true": "The word that was spoken, `(silence)`, or `(speech)` where words have no names.",
        "predicted": "What the classifier took it for.",
        "count": "Test examples.",
    },
    "reconstruction_excerpt": {
        **shared("subject"),
        "source": "`true`, or the model that decoded it.",
        **shared("target"),
        "time": "Seconds from the start of the longest segment of test data.",
        "band": "From 1. For `mel`, each is the mean of four neighbouring bands.",
        "value": "Natural log of mel power, or the envelope in its own unit.",
    },
    "reconstruction_audio": {
        **shared("subject model"),
        "file": "The decoded speech, under the results folder.",
        "wav_base64": "That file's content; only with `reconstruction.embed_audio`.",
    },
}
