from ieeg_speech.analyses.columns import shared

TABLES = {
    "recordings": {
        **shared("subject recording"),
        "task": "The BIDS task.",
        "duration": "Seconds.",
        "rate": "Hz.",
        "line_frequency": "Hz.",
        "n_channels": "Brain channels in the file.",
        "n_good": "Of those, the ones that are used.",
        "n_bad_segments": "Annotated stretches that stay out of every statistic.",
    },
    "channels": {
        **shared("subject recording channel"),
        "type": "The type in channels.tsv.",
        "good": "Whether the channel is used. One that is bad in any run is left out of pooled "
        "analyses.",
        "reason": "Why it is not.",
        "relative_amplitude": "Standard deviation over that of the median channel of its type.",
        "line_share": "Share of its variance at the line frequency.",
        "burst_ratio": "Standard deviation in its loudest 2% of seconds over that in its median "
        "second.",
        "x": "Position in mm.",
        "y": "Position in mm.",
        "z": "Position in mm.",
        "space": "The coordinate system.",
    },
    "sync": {
        **shared("subject recording"),
        "method": "How the audio's start was found; `assumed` means that nothing stated it.",
        "offset": "Seconds from the start of the recording to the start of the audio.",
        "drift_ppm": "How much faster the recording's clock runs, in parts per million. It is "
        "corrected.",
        "match": "Correlation between the loudness of the microphone channel and of the audio.",
        "residual_ms": "Distance from the fitted clock within which 90% of the 8 s pieces lie.",
        "audio_duration": "Seconds.",
    },
    "trends": {
        **shared("subject recording"),
        "features": "The band method.",
        "channel": "The channel that detrending changed most.",
        "time": "Seconds on the recording's clock; the middle of a hundredth of the recording.",
        "before": "Mean band power in that stretch, in microvolts (for morlet, the log of their "
        "square).",
        "after": "The same after detrending.",
    },
}
