"""Name words and silence from decoded spectrograms."""

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.scoring import against_shifts, corrected
from ieeg_speech.analyses.reconstruction.segments import SILENCE
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.results import Results, note

_FEWEST_EXAMPLES = 10


def score_words(
    speech: Speech, decoded: dict[str, np.ndarray], settings: ReconstructionSettings, seed: int
) -> Results:
    """`decoded` is {model: (frames, outputs)}, each frame from a model that never saw it."""
    from ieeg_speech.models.spectrogram_classifier import classify_spectrograms  # loads torch

    known = np.logical_and.reduce([np.isfinite(values).all(axis=1) for values in decoded.values()])
    seen, seen_words = _examples(speech, known & speech.training, settings.words.window)
    unseen, true = _examples(speech, known & speech.test, settings.words.window)
    names, counts = np.unique(seen_words, return_counts=True)
    classes = names[counts >= settings.words.min_repetitions]
    learnt, asked = np.isin(seen_words, classes), np.isin(true, classes)
    seen, labels = seen[learnt], np.searchsorted(classes, seen_words[learnt])
    unseen, true = unseen[asked], true[asked]
    if len(set(true)) < 2 or len(true) < _FEWEST_EXAMPLES:
        raise NotApplicable(
            f"Too few words occur {settings.words.min_repetitions} times in the training data and "
            "again in the test data."
        )

    scores, confusions = [], []
    subsets = {"accuracy": np.ones(len(true), dtype=bool), "accuracy_in_speech": true != SILENCE}
    for model, values in decoded.items():
        mel = values[:, speech.targets == "mel"]
        guess = classes[
            classify_spectrograms(mel[seen], labels, mel[unseen], settings.words.training, seed)
        ]
        pairs = pd.DataFrame({"model": model, "true": true, "predicted": guess})
        confusions.append(pairs.value_counts().sort_index().reset_index())
        scores += [
            {"model": model, "target": "words", "metric": metric}
            | _accuracy(guess[some], true[some])
            for metric, some in subsets.items()
            if len(set(true[some])) > 1
        ]
    table = corrected(pd.DataFrame(scores), settings.alpha)
    results = {"reconstruction": table, "reconstruction_confusions": pd.concat(confusions)}
    too_few = table["metric"][len(decoded) / table["n_examples"] >= settings.alpha].unique()
    if len(too_few):
        text = f"There are too few test examples for {' or '.join(too_few)} to be significant."
        results["notes"] = note("warning", text).assign(target="words")
    return results


def _examples(
    speech: Speech, frames: np.ndarray, window: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """(examples, window) frame numbers and (examples,) words, for windows within mask and run."""
    start, stop = (round(edge * speech.rate) for edge in window)
    windows = speech.onsets[:, None] + np.arange(start, max(stop, start + 1))
    inside = (windows[:, 0] >= 0) & (windows[:, -1] < len(frames))
    windows, words = windows[inside], speech.words[inside]
    whole = frames[windows].all(axis=1) & (np.ptp(speech.runs[windows], axis=1) == 0)
    return windows[whole], words[whole]


def _accuracy(guess: np.ndarray, true: np.ndarray) -> dict[str, float]:
    shifted = np.array([np.mean(np.roll(guess, shift) == true) for shift in range(len(true))])
    return against_shifts(shifted) | {"n_examples": len(true), "n_classes": len(set(true))}
