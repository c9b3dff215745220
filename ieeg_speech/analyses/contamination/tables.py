from ieeg_speech.analyses.columns import shared

TABLES = {
    "contamination": {
        **shared("subject recording channel"),
        "r": "Correlation between the fine spectral structure of the audio and of the raw channel.",
        "null_r": "What the shuffles' peak over channels exceeds at the rate contamination.alpha.",
        "p_fwer": "Share of block shuffles whose peak over channels reaches r.",
        "flagged": "Whether p_fwer is below contamination.alpha.",
        "lag_ms": "Where r peaks, within a second. Positive means that the channel follows.",
    },
}
