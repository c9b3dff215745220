"""The first step: find the speech in some sounds, and recognise its words."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.analyses.transcription.heard import Heard, as_tables
from ieeg_speech.language.passages import RATE, Passage, passages
from ieeg_speech.language.recognition import Recogniser
from ieeg_speech.language.spelling import language_code
from ieeg_speech.language.voice_activity import speech_stretches
from ieeg_speech.store.results import Results, note

_TELLS_THE_LANGUAGE = 8.0  # seconds of speech


def recognise(sounds: Mapping[str, np.ndarray], model: Path, language: str) -> Results:
    """Tables that `heard.from_tables` reads, and notes. `sounds` has (samples,) at RATE by name."""
    language = language_code(language)
    recogniser = Recogniser(model, language)
    # Whisper invents text where nobody speaks, so it hears only the speech.
    found = [
        (name, passage)
        for name, audio in sounds.items()
        for passage in passages(speech_stretches(audio), len(audio) / RATE)
    ]
    played = [(passage, sounds[name]) for name, passage in found]
    heard: dict[str, list[Heard]] = {name: [] for name in sounds}
    for (name, passage), words in zip(found, recogniser.words(played), strict=True):
        heard[name].append(Heard(passage, words))
    return as_tables(heard) | {"notes": _other_language(recogniser, played, language)}


def _other_language(
    recogniser: Recogniser, played: list[tuple[Passage, np.ndarray]], language: str
) -> pd.DataFrame:
    """Told the wrong language, Whisper translates or garbles, and says nothing of it."""
    seconds = [np.diff(passage.speech).sum() for passage, _ in played]
    if max(seconds, default=0) < _TELLS_THE_LANGUAGE:
        return note("warning")
    passage, audio = played[int(np.argmax(seconds))]
    other = recogniser.language_of(passage.samples(audio))
    text = (
        f"The speech sounds like `{other}` to the recogniser, but `language` is `{language}`. If "
        f"the recogniser is right, the words are wrong: set language: {other}."
    )
    return note("warning", *[text] * (other != language))
