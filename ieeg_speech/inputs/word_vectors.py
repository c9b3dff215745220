"""Static word vectors: Wikipedia2Vec's pickle and text formats, word2vec text and GloVe."""

import bz2
import gzip
import lzma
import unicodedata
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import require_content

_OPENERS: dict[bytes, Any] = {b"BZh": bz2.open, b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_FIX = "name a Wikipedia2Vec .pkl or .txt, word2vec text or GloVe file (plain, bz2, gz or xz)."


def read_word_vectors(path: Path, words: Collection[str]) -> dict[str, np.ndarray]:
    """The vectors of those lower-case `words` that the file has, in lower case or capitalised.

    Only a file whose name has `.pkl` is unpickled, which runs whatever code it holds.
    """
    require_content(path)
    spellings = {spelling for word in words for spelling in (word, word.capitalize())}
    try:
        if {".pkl", ".pickle"} & set(path.suffixes):
            found = _from_pickle(path, spellings)
        else:
            with path.open("rb") as file:
                start = file.read(8)
            opener = next((how for mark, how in _OPENERS.items() if start.startswith(mark)), open)
            with opener(path, "rb") as lines:
                found = _from_text(lines, spellings)
    except ImportError as error:
        fix = "run `pip install wikipedia2vec`, or name the .txt file in its place."
        raise InputError(path, "a pickle needs the package wikipedia2vec.", fix) from error
    except Exception as error:  # Unpacking and unpickling raise every kind of error.
        raise InputError(path, f"it cannot be read as word vectors ({error}).", _FIX) from error
    vectors = {word: found.get(word, found.get(word.capitalize())) for word in words}
    return {word: v for word, v in vectors.items() if v is not None and np.any(v)}


def _from_pickle(path: Path, words: set[str]) -> dict[str, np.ndarray]:
    from wikipedia2vec import Wikipedia2Vec

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "mmap_mode")  # A packed file is read whole.
        model = Wikipedia2Vec.load(str(path))
    known = (word for word in words if model.get_word(word) is not None)
    return {word: np.array(model.get_word_vector(word), np.float32) for word in known}


def _from_text(lines: Iterable[bytes], words: set[str]) -> dict[str, np.ndarray]:
    """One line at a time: Wikipedia2Vec's own text loader would hold gigabytes."""
    wanted = {unicodedata.normalize(f, w).encode(): w for w in words for f in ("NFC", "NFD")}
    found: dict[str, np.ndarray] = {}
    size, count, promised = 0, 0, 0
    for number, line in enumerate(lines, start=1):
        if number == 1:
            line = line.removeprefix(b"\xef\xbb\xbf")
            if len(header := line.split()) == 2 and all(map(bytes.isdigit, header)):
                promised, size = map(int, header)
                continue
        if not line.strip():
            continue
        count += 1
        word, _, numbers = line.partition(b"\t" if b"\t" in line else b" ")
        if count == 1 or (word in wanted and wanted[word] not in found):
            fields = numbers.split()
            size = size or len(fields)
            if len(fields) > size and count > 1:
                continue  # An entry of several words, such as "at home".
            try:
                vector = np.array(fields, dtype=np.float32)
            except ValueError:
                raise ValueError(f"line {number} is not a word with numbers") from None
            if len(vector) != size or not size or not np.isfinite(vector).all():
                raise ValueError(f"line {number} does not hold {size} numbers")
            if word in wanted:
                found[wanted[word]] = vector
    if count < promised:
        raise ValueError(f"it is truncated: {count} of {promised} words")
    return found
