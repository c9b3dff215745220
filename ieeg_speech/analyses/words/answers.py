"""With `speech.script: events`, each word is compared with the cue that came before it."""

from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.bids import EVENTS
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.spoken import read_words
from ieeg_speech.inputs.transcript import Transcript
from ieeg_speech.language.spelling import normalise, tokens
from ieeg_speech.store.results import note

_MANY = 0.25


def as_answers(
    spoken: Transcript, recording: Recording, speech: SpeechSettings
) -> tuple[Transcript, pd.DataFrame]:
    """The words, on the recording's clock, with their `cue` and `on_script`; and a note."""
    cues = read_words(recording, speech.model_copy(update={"words": EVENTS, "phones": None})).words
    words, on_script = spoken.words, np.zeros(len(spoken.words), dtype=bool)
    # A patient who knows the rhythm may begin just before the cue.
    trials = np.searchsorted(cues["onset"] + speech.onset_search[0], words["onset"], "right") - 1
    for trial, asked in enumerate(cues["text"]):
        rows = np.flatnonzero(trials == trial)
        said = [normalise(text) for text in words["text"].iloc[rows]]
        # Of an answer that is given twice, this takes the first.
        for block in SequenceMatcher(None, said, tokens(asked)).get_matching_blocks():
            on_script[rows[block.a : block.a + block.size]] = True
    own = cues.iloc[np.maximum(trials, 0)]
    about = {"stimulus": own["text"].str.lower().to_numpy(), "presentation": np.maximum(trials, 0)}
    words = words.assign(cue=np.where(trials < 0, np.nan, own["onset"]), on_script=on_script)
    missed = len(cues) - len(set(trials[on_script]))
    text = f"In {recording.name}, {missed} of {len(cues)} cues were not followed by their word."
    notes = note("warning" if missed > _MANY * len(cues) else "info", *[text] * bool(missed))
    return replace(spoken, words=words if "stimulus" in words else words.assign(**about)), notes
