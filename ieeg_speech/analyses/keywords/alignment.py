"""Where each trial of a run begins: at its event, at the voice, or at the brain's response."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.trials import is_rest, leave_out
from ieeg_speech.signals.onsets import brain_onsets, first_within, voice_onsets
from ieeg_speech.store.signal import Signal


def align(
    trials: pd.DataFrame, power: Signal, audio: Signal | None, settings: KeywordSettings
) -> pd.DataFrame:
    """Add `voice_onset`, `brain_onset`, the `onset` that counts, and what it is `aligned_to`."""
    if settings.trials == "transcript":
        return trials.assign(
            voice_onset=np.nan, brain_onset=np.nan, onset=trials["cue"], aligned_to="transcript"
        )
    cues = trials["cue"].to_numpy()
    spans = cues[:, None] + settings.onset_search
    spans[:-1, 1] = np.minimum(spans[:-1, 1], spans[1:, 0])  # No onset may serve two trials.
    heard = voice_onsets(audio.data[0], audio.rate) if audio else np.empty(0)
    trials = trials.assign(
        voice_onset=first_within(heard, spans),
        brain_onset=brain_onsets(power.data, power.rate, spans),
    )
    automatic = "voice" if audio else "events"
    method = automatic if settings.onsets == "auto" else settings.onsets
    if method == "voice":
        # Silent trials get the usual delay, lest the response to the cue itself give rest away.
        delays = (trials["voice_onset"] - cues).dropna()
        onsets = trials["voice_onset"].fillna(
            trials["cue"] + (delays.median() if len(delays) else 0)
        )
    else:
        onsets = trials["brain_onset" if method == "brain" else "cue"]
    return trials.assign(onset=onsets, aligned_to=method)


def leave_out_slips(trials: pd.DataFrame, settings: KeywordSettings) -> None:
    """Leave out, in place, voice-aligned trials in which the subject did not do as asked."""
    by_voice, rest = trials["aligned_to"] == "voice", is_rest(trials, settings)
    spoke = trials["voice_onset"].notna()
    leave_out(trials, by_voice & ~rest & ~spoke, "no voice was found")
    leave_out(trials, by_voice & rest & spoke, "a voice was found during rest")


def onset_errors(trials: pd.DataFrame) -> dict[str, float]:
    """How far the brain's onsets lie from the voice's, where both are known."""
    errors = 1000 * (trials["brain_onset"] - trials["voice_onset"]).dropna()
    if errors.empty:
        return {}
    return {
        "n_onsets": len(errors),
        "onset_error_ms": errors.abs().median(),
        "onset_lag_ms": errors.median(),
        "onset_jitter_ms": (errors - errors.median()).abs().median(),
    }
