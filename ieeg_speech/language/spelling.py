"""One spelling per word."""

import re
import unicodedata

_CLITIC = re.compile(r"'(s|t|n|k|m|r|ns|em)")
SENTENCE_END = r"(?i)(?<!\bmr)(?<!\bmrs)(?<!\bdr)[.!?\u2026][\"'\u201d\u2019)]*$"
UNKNOWN = "<unk>"  # speech whose word is not known
# Spaces and dashes, and the place after punctuation that is typed without a space.
_BETWEEN_WORDS = re.compile(
    r"[\s\u2013\u2014]+|--+|(?:(?<=[,;:!?/\u2026])|(?<=\.\.))(?=[^\W\d])|(?<=[a-z]{2}\.)(?=[A-Z])"
)
_EDGES = re.compile(r"^[\W_]+|[\W_]+$")


def normalise(text: str) -> str:
    """Lower case with composed accents and no surrounding punctuation. "'s" keeps its mark."""
    word = unicodedata.normalize("NFC", text).lower().replace("\u2019", "'").strip()
    if _CLITIC.fullmatch(word.rstrip(".,;:!?")):
        return word.rstrip(".,;:!?")
    return _EDGES.sub("", word) or word


def tokens(text: str) -> list[str]:
    """The normalised words of running text."""
    return [normalise(word) for word in written_words(text)]


def written_words(text: str) -> list[str]:
    """The words of running text, with their capitals and punctuation."""
    pieces = _BETWEEN_WORDS.split(without_broken_words(text))
    return [piece for piece in pieces if re.search(r"[^\W_]", piece)]


def without_broken_words(text: str) -> str:
    """Rejoin words that were hyphenated at the end of a line. Noord-Holland keeps its hyphen."""
    broken = r"(?<=\w)-[ \t]*\n\s*(\w)"
    return re.sub(broken, lambda at: "-" * at[1].isupper() + at[1], text.replace("\xad", ""))


def without_punctuation(text: str) -> str:
    """As `normalise`, but with its capitals."""
    if text == UNKNOWN:
        return text
    return word if (word := normalise(text)).startswith("'") else _EDGES.sub("", text) or text


def language_code(language: str) -> str:
    """Without the region: nl for nl-BE."""
    return re.split("[-_]", language)[0].lower()
