"""Make and compare transcripts."""

from pathlib import Path

import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, open_audio_file
from ieeg_speech.inputs.recognisers import read_recognised
from ieeg_speech.inputs.text import read_text
from ieeg_speech.inputs.transcript import read_transcript
from ieeg_speech.language.alignment import align
from ieeg_speech.language.matching import word_errors
from ieeg_speech.language.spelling import normalise
from ieeg_speech.store.textgrid import write_textgrid


def import_words(json: Path, textgrid: Path) -> int:
    _require_new(textgrid)
    words, warnings = read_recognised(json)
    for text in warnings:
        print(f"Warning: {text}")
    return _write(textgrid, words)


def align_text(audio: Path, text: Path, textgrid: Path, dictionary: Path | None) -> int:
    _require_new(textgrid)
    samples, added = open_audio_file(audio).load(), read_text(dictionary) if dictionary else ""
    return _write(textgrid, align(samples, AUDIO_RATE, read_text(text), text, added))


def word_error_rate(corrected: Path, automatic: Path) -> int:
    texts = (read_transcript(path).words["text"] for path in (corrected, automatic))
    for name, value in word_errors(*(list(text.map(normalise)) for text in texts)).items():
        print(f"{name}\t{value:.4g}" if isinstance(value, float) else f"{name}\t{value}")
    return 0


def _require_new(textgrid: Path) -> None:
    if textgrid.exists():
        raise InputError(
            textgrid, "this file exists, and may hold corrections.", "name a new file."
        )


def _write(textgrid: Path, words: pd.DataFrame) -> int:
    write_textgrid(textgrid, words.rename(columns={"text": "word"}), words["offset"].max())
    print(f"Wrote {len(words)} words to {textgrid}. Check them in Praat.")
    return 0
