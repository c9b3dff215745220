"""All that is said about one subject's decoded speech."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ieeg_speech.analyses.reconstruction.frames import segments_of
from ieeg_speech.analyses.reconstruction.intelligibility import score_intelligibility
from ieeg_speech.analyses.reconstruction.scoring import score_speech, shared_test_frames
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.analyses.reconstruction.words import score_words
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.results import Results, note, stacked
from ieeg_speech.store.signal import Signal

_EXCERPT_SECONDS = 8.0
_EXCERPT_BANDS = 20  # too coarse to show the pitch of the patient's voice


def summarise(
    speech: Speech,
    decoded: dict[str, np.ndarray],
    audio: Sequence[Signal],
    settings: ReconstructionSettings,
    seed: int,
) -> Results:
    """Scores, comparisons, word confusions and an excerpt.

    `decoded` is {model: (frames, outputs)}, and `audio` has each run's if `mel` was decoded.
    """
    results = score_speech(speech, decoded, settings)
    results["reconstruction_excerpt"] = _excerpt(speech, decoded)
    if "mel" not in speech.targets:
        return results
    try:
        stoi = {"reconstruction": score_intelligibility(speech, decoded, audio, settings, seed)}
    except NotApplicable as reason:
        stoi = {"notes": note("info", str(reason))}
    try:
        words = score_words(speech, decoded, settings, seed) if "words" in settings.targets else {}
    except NotApplicable as reason:
        words = {"notes": note("skipped", str(reason)).assign(target="words")}
    return stacked([results, stoi, words])


def _excerpt(speech: Speech, decoded: dict[str, np.ndarray]) -> pd.DataFrame:
    """The start of the longest segment of test data: chosen without a look at how good it is."""
    spans = segments_of(shared_test_frames(speech, decoded), speech.runs)
    first, stop = max(spans, key=lambda span: span[1] - span[0])
    frames = slice(first, min(stop, first + round(_EXCERPT_SECONDS * speech.rate)))
    tables = []
    for source, values in {"true": speech.values, **decoded}.items():
        for target, n_bands in (("mel", _EXCERPT_BANDS), ("envelope", 1)):
            if target in speech.targets:
                outputs = values[frames, speech.targets == target].astype(float)
                bands = outputs.reshape(len(outputs), n_bands, -1).mean(axis=2)
                frame, band = np.indices(bands.shape).reshape(2, -1)
                columns = {"time": frame / speech.rate, "band": band + 1, "value": bands.ravel()}
                tables.append(pd.DataFrame({"source": source, "target": target} | columns))
    return pd.concat(tables) if tables else pd.DataFrame()
