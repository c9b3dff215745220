"""How far an automatic transcript is from the corrected one, in words and in onsets."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.analyses.words.sources import corrected_file, read_corrected
from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.sounds import sounds_of
from ieeg_speech.inputs.spoken import read_words
from ieeg_speech.inputs.transcript import Transcript, read_transcript_if_spoken
from ieeg_speech.language.matching import edit_counts, right_words
from ieeg_speech.language.spelling import normalise
from ieeg_speech.store.results import Results, note

_CLOSE = 0.0505  # seconds: 50 ms, and rounding
_NO_WORDS = pd.DataFrame({"text": pd.Series(dtype=str), "onset": pd.Series(dtype=float)})
Pair = tuple[Transcript | None, Transcript | None]  # corrected and automatic; None has no words


def transcript_errors(recording: Recording, speech: SpeechSettings, textgrids: Path) -> Results:
    """`word_errors`, over those of the recording's sounds that were corrected."""
    source = recording.source
    if speech.aligned_here:
        sounds = sounds_of(recording, speech)
        paths = [(corrected_file(s, speech, textgrids), s.textgrid(textgrids)) for s in sounds]
        read = read_transcript_if_spoken
        pairs = [(read(corrected), read(automatic)) for corrected, automatic in paths if corrected]
    elif path := speech.corrected and source.find(speech.corrected):
        pairs = [(read_corrected(path, recording, speech), read_words(recording, speech))]
    elif path := speech.automatic_words and source.find(speech.automatic_words):
        automatic = read_transcript_if_spoken(path, speech.model_copy(update={"rows": {}}))
        pairs = [(read_words(recording, speech), automatic)]
    else:
        return {"notes": note("warning", without_automatic_words(recording))}
    spoken = any(corrected for corrected, _ in pairs)
    return {"word_errors": pd.DataFrame([errors_between(pairs)])} if spoken else {}


def without_automatic_words(recording: Recording) -> str:
    return f"{recording.name} has no file at speech.automatic_words, so it gets no word error rate."


def errors_between(pairs: list[Pair]) -> dict[str, float]:
    """The columns of `word_errors`. Words are compared within each pair, never across two."""
    counts, errors = Counter[str](), list[float]()
    for pair in pairs:
        corrected, automatic = (one.words if one else _NO_WORDS for one in pair)
        texts = [list(words["text"].map(normalise)) for words in (corrected, automatic)]
        counts.update(edit_counts(*texts))
        onsets, others = corrected["onset"].to_numpy(), automatic["onset"].to_numpy()
        ours, theirs = (
            pd.Series(text, dtype=object).groupby(np.array(text)).indices for text in texts
        )
        # Of "ja ja ja" and "ja ja", the spelling cannot tell which was lost, but the times can.
        errors += [
            min(
                np.abs(others[theirs[texts[0][a]]] - onsets[a]).min(),
                np.abs(onsets[ours[texts[0][a]]] - others[b]).min(),
            )
            for a, b in right_words(*texts)
        ]
    differences = pd.Series(errors, dtype=float)
    return {
        **counts,
        "word_error_rate": (counts.total() - counts["n_words"]) / counts["n_words"],
        "onset_error_median_ms": 1000 * differences.median(),
        "onset_error_mean_ms": 1000 * differences.mean(),
        "onsets_within_50_ms": (differences <= _CLOSE).mean(),
    }
