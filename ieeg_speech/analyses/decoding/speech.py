"""Speech against silence: the positive control that a negative result should stand beside."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings, WindowSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.errors import NotApplicable
from ieeg_speech.stimulus.spaces import describe
from ieeg_speech.store.results import Results
from ieeg_speech.store.signal import Signal

_PAUSE = 0.2  # seconds; a shorter gap between words is part of the speech
_SHORTEST_STEP, _MOST_MOMENTS, _FEWEST_OF_EACH = 0.25, 1000, 10
_WINDOW, _BIN = (-0.2, 0.4), 0.2  # seconds; a speaker's brain leads, and a listener's follows
_COLUMNS = "metric score ci_low ci_high chance r p p_control explained_by null_95"


def decode_speech(
    words: pd.DataFrame,
    signal: Signal,
    settings: DecodingSettings,
    clip_sd: float | None,
    seed: int,
) -> Results:
    """The strict linear decoder on moments in place of words, for one subject.

    They are decoded like the target `word`, with two words: "speech" and "silence". Speech is its
    sound, so only drift and the order in time are controlled for.
    """
    moments = moments_of(words, np.random.default_rng(seed))
    n_spoken = int((moments["word"] == "speech").sum())
    n_silent = len(moments) - n_spoken
    if min(n_spoken, n_silent) < _FEWEST_OF_EACH or len(moments) < settings.min_words:
        raise NotApplicable(
            f"Too little to tell speech from silence: between the first word and the last, "
            f"{n_spoken} of the sampled moments are speech and {n_silent} are silence."
        )
    own = {
        "windows": WindowSettings(syllables=_WINDOW, meaning=_WINDOW),
        "linear_bin_seconds": _BIN,
    }
    settings, subject = settings.model_copy(update=own), words["subject"].iloc[0]
    trials = Trials.in_folds({subject: moments}, settings.folds, by_stimulus=False)
    inputs = {subject: Input(signal, describe(None, signal, spaces=[]), clip_sd)}
    found = decode(Problem(trials, inputs, "word", "strict", settings, seed), "linear")
    row = found["decoding"][_COLUMNS.split()].assign(n_moments=found["decoding"]["n_words"])
    return {"decoding_speech": row, "decoding_speech_nulls": found["decoding_nulls"]}


def moments_of(words: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Rows like a word table's, from each run's first word to its last.

    Nobody noted what was heard outside those. Each moment lies anywhere within its step, since an
    even pace could keep time with the trials.
    """
    runs = words.groupby("recording", sort=False)
    seconds = (runs["offset"].max() - runs["onset"].min()).sum()
    step, parts = max(seconds / _MOST_MOMENTS, _SHORTEST_STEP), []
    for recording, rows in runs:
        onsets, offsets = rows.sort_values("onset")[["onset", "offset"]].to_numpy(dtype=float).T
        ended, following = np.maximum.accumulate(offsets), np.r_[onsets[1:], np.inf]
        until = np.where(following - ended < _PAUSE, np.maximum(following, ended), ended)
        starts = np.arange(onsets[0], ended[-1] - step, step)
        times = starts + rng.uniform(0, step, len(starts))
        spoken = times < until[np.searchsorted(onsets, times, side="right") - 1]
        said = np.where(spoken, "speech", "silence")
        parts.append(pd.DataFrame({"recording": recording, "onset": times, "word": said}))
    moments = pd.concat(parts, ignore_index=True)
    return moments.assign(offset=moments["onset"], sequence=moments.index)
