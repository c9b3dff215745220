"""Time the words of an English text in its audio, offline, with the optional PocketSphinx."""

import logging
import re
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.errors import InputError
from ieeg_speech.language.spelling import tokens

_FRAME_RATE = 100
# Spellings that are not their own ARPAbet symbol, the longer ones first.
_SPELLINGS = "ch:CH sh:SH th:TH ng:NG ph:F kn:N ck:K ee:IY oo:UW ow:OW "
_SPELLINGS += "a:AE e:EH i:IH o:AA u:AH y:IY c:K h:HH j:JH q:K x:S"
_SOUNDS = dict(pair.split(":") for pair in _SPELLINGS.split())


def align(
    samples: np.ndarray, rate: int, text: str, where: Path, dictionary: str = ""
) -> pd.DataFrame:
    """`text`, `onset` and `offset` in seconds for every word of the text.

    Errors name `where`. `dictionary` adds pronunciations, one per line: `ieeg AY IY IY JH IY`.
    """
    try:
        from pocketsphinx import Decoder
    except ImportError as error:
        raise InputError(
            where, "aligning needs PocketSphinx.", "pip install pocketsphinx"
        ) from error
    decoder = Decoder(samprate=rate, lm=None, bestpath=False, loglevel="FATAL")
    for line in dictionary.splitlines():
        if len(fields := line.split()) > 1 and not decoder.lookup_word(fields[0].lower()):
            try:
                decoder.add_word(fields[0].lower(), re.sub(r"\d", "", " ".join(fields[1:]).upper()))
            except RuntimeError as error:
                raise InputError(
                    "--dictionary", f"{line!r} is no entry.", "use ARPAbet."
                ) from error
    words = [
        part
        for word in tokens(text)
        for part in ([word] if decoder.lookup_word(word) else word.split("-"))
    ]
    for word in dict.fromkeys(words):
        if not decoder.lookup_word(word):
            decoder.add_word(word, _guessed_pronunciation(word, where))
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
            where,
            f"only {len(rows)} of its {len(words)} words could be placed in the audio.",
            "make the text say just what was spoken, or align shorter stretches.",
        )
    return pd.DataFrame(rows, columns=["text", "onset", "offset"])


def _guessed_pronunciation(word: str, where: Path) -> str:
    """Letter by letter: rough, but enough to hold a name's place between known words."""
    if not re.fullmatch(r"[a-z']+", word):
        raise InputError(
            where,
            f"{word!r} has no known pronunciation.",
            "spell it out, or list it under --dictionary.",
        )
    logging.warning("The pronunciation of %r was guessed. Give it under --dictionary.", word)
    letters = re.findall(
        "|".join([*_SOUNDS, "[a-z]"]), re.sub(r"(?<=[^aeiou])e$", "", word) or word
    )
    return " ".join(_SOUNDS.get(letter, letter.upper()) for letter in letters)
