"""Warnings about what a call leaves out unasked, which the workflow shows in its report."""

import pandas as pd

from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.results import note

_ON_REQUEST = ("marked bad", "excluded in the config")


def left_out(
    recording: Recording, channels: pd.DataFrame, words: pd.DataFrame | None
) -> pd.DataFrame:
    """Notes on channels, and on the words or else the trials."""
    dropped = channels[~channels["good"] & ~channels["reason"].isin(_ON_REQUEST)]
    texts = [
        f"The channels {list(names)} were left out: {reason}."
        for reason, names in dropped.groupby("reason")["channel"]
    ]
    if words is None:
        kind, outside = "trials", ~recording.usable_events["onset"].between(0, recording.duration)
    else:
        kind, outside = "words", words["reason"] == "outside the recording"
    if outside.any():
        texts.append(
            f"{outside.sum()} of {len(outside)} {kind} lie outside the {recording.duration:.1f} s "
            "of the brain signal. Times must count from its first sample, also after cropping."
        )
    return note("warning", *texts)
