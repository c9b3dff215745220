from ieeg_speech.analyses.columns import shared

TABLES = {
    "envelope": {
        **shared("subject input channel"),
        "rho": "Spearman correlation with the envelope at the peak lag.",
        "ci_low": "Lower end of the true peak's 95% interval, allowing for the choice of lag.",
        "ci_high": "Upper end of that interval.",
        **shared("lag_ms"),
        "p": "Share of the null's draws whose own peak over lags is as large.",
        "p_fwer": "p corrected over channels, step-down, with each channel scaled by its own null.",
        "significant": "Whether p_fwer (or p, see envelope.correction) is below envelope.alpha.",
        "null_rho": "About the size of rho that this channel needs for a p_fwer below alpha.",
        "null": "`block shuffles`, `circular shifts` of all runs, or `circular shifts per run`.",
        "block_seconds": "Length of the shuffled blocks; missing for shifts.",
        "n_draws": "Shuffles or shifts in the null.",
        "envelope": "What served as the envelope.",
        "reason": "Why there is no p.",
        "at_edge": "Whether the peak lies at the first or last lag, so that it may lie beyond.",
        "ci_caveat": "`high score` above a rho of 0.5, where the interval may not cover 95%.",
    },
    "lag_profiles": {
        **shared("subject input channel lag_ms"),
        "rho": "Spearman correlation with the envelope.",
    },
    "envelope_excerpt": {
        **shared("subject input recording"),
        "channel": "The channel or unit with the strongest correlation.",
        "time": "Seconds on the recording's clock.",
        "signal": "Its value, z-scored within the run.",
        "envelope": "The envelope, z-scored within the run.",
    },
}
