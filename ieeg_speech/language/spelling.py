"""One spelling per word."""

import re
import unicodedata

_CLITIC = re.compile(r"'(s|t|n|k|m|r|ns|em)")
_EDGES = re.compile(r"^[\W_]+|[\W_]+$")


def normalise(text: str) -> str:
    """Lower case with composed accents and no surrounding punctuation. "'s" keeps its mark."""
    word = unicodedata.normalize("NFC", text).lower().replace("\u2019", "'").strip()
    if _CLITIC.fullmatch(word.rstrip(".,;:!?")):
        return word.rstrip(".,;:!?")
    return _EDGES.sub("", word) or word


def tokens(text: str) -> list[str]:
    """The normalised words of running text."""
    pieces = re.split(r"[\s\u2013\u2014]+|--+", text)
    return [normalise(piece) for piece in pieces if re.search(r"\w", piece)]
