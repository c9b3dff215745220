"""Fit one model for one subject, and decode speech that it has not seen."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.decoder import Decoder
from ieeg_speech.analyses.reconstruction.frames import Frames
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.results import Results, note


def fit_and_decode(decoder: Decoder, brain: Frames, speech: Speech) -> tuple[np.ndarray, Results]:
    """Fit `decoder` in place.

    Returns:
        (frames, outputs) decoded speech, and tables. Each frame comes from a model that was not
        fitted on it: test frames from `decoder`, and training frames, which only the word
        classifier needs, fold by fold.
    """
    training = speech.training & brain.usable
    started = time.process_time()
    decoder.fit(brain, speech, training)
    summary = {
        "n_channels": len(decoder.front_end.channels),
        "n_parameters": decoder.model.n_parameters(),
        "training_seconds": training.sum() / speech.rate,
        "cpu_seconds": time.process_time() - started,
    }
    results = {"reconstruction_models": pd.DataFrame([summary])}
    if decoder.curves is not None:
        results["reconstruction_curves"] = decoder.curves
    if decoder.name == "compact":
        from ieeg_speech.analyses.reconstruction.patterns import interpret  # loads torch

        results |= interpret(decoder, brain, speech, training)

    decoded = decoder.decode(brain, speech.test)
    if "words" in decoder.settings.targets and "mel" in speech.targets:
        try:
            decoded[training] = _out_of_fold(decoder, brain, speech, training)[training]
        except NotApplicable as reason:
            results["notes"] = note("skipped", str(reason)).assign(target="words")
    return decoded, results


def _out_of_fold(decoder: Decoder, brain: Frames, speech: Speech, frames: np.ndarray) -> np.ndarray:
    """A decoder fits its own training data too well for a classifier to learn from that."""
    decoded = np.full(speech.values.shape, np.nan, np.float32)
    n_folds = decoder.settings.words.folds
    for fold in range(n_folds):
        rest, held = speech.timeline.hold_out(frames, fold / n_folds, (fold + 1) / n_folds)
        fresh = replace(decoder)  # The same settings, and a new model.
        decoded[held] = fresh.fit(brain, speech, rest).decode(brain, held)[held]
    return decoded
