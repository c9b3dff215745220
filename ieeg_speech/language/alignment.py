"""Time the words of an English text in its audio, offline, with the optional PocketSphinx."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import AUDIO_RATE, open_audio_file
from ieeg_speech.inputs.text import read_text
from ieeg_speech.language.spelling import tokens

_FRAME_RATE = 100


def align(audio: Path, text: Path, dictionary: Path | None = None) -> pd.DataFrame:
    """`text`, `onset` and `offset` in seconds for every word of the text.

    `dictionary` adds pronunciations, one per line: `ieeg AY IY IY JH IY`.
    """
    try:
        from pocketsphinx import Decoder
    except ImportError as error:
        raise InputError(
            text, "aligning needs PocketSphinx.", "pip install pocketsphinx"
        ) from error
    decoder = Decoder(samprate=AUDIO_RATE, lm=None, bestpath=False, loglevel="FATAL")
    for line in read_text(dictionary).splitlines() if dictionary else ():
        if len(fields := line.split()) > 1 and not decoder.lookup_word(fields[0].lower()):
            try:
                decoder.add_word(fields[0].lower(), re.sub(r"\d", "", " ".join(fields[1:]).upper()))
            except RuntimeError as error:
                raise InputError(
                    str(dictionary), f"{line!r} is no entry.", "use ARPAbet."
                ) from error
    words = [
        part
        for word in tokens(read_text(text))
        for part in ([word] if decoder.lookup_word(word) else word.split("-"))
    ]
    if unknown := [word for word in dict.fromkeys(words) if not decoder.lookup_word(word)]:
        raise InputError(
            text,
            f"these words have no known pronunciation: {', '.join(unknown)}.",
            "spell out numbers, and give the others in a file under --dictionary.",
        )
    samples = open_audio_file(audio).load()
    decoder.set_align_text(" ".join(words))
    decoder.start_utt()
    decoder.process_raw(
        (30_000 * samples / np.abs(samples).max()).astype("<i2").tobytes(), full_utt=True
    )
    decoder.end_utt()
    rows = [
        (word, part.start_frame / _FRAME_RATE, (part.end_frame + 1) / _FRAME_RATE)
        for part in decoder.seg() or ()
        if (word := re.sub(r"\(\d+\)$", "", part.word)) in set(words)
    ]
    if [word for word, _, _ in rows] != words:
        raise InputError(
            text,
            f"only {len(rows)} of its {len(words)} words could be placed in {audio.name}.",
            "make the text say just what was spoken, or align shorter stretches.",
        )
    return pd.DataFrame(rows, columns=["text", "onset", "offset"])
