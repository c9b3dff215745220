"""TextGrids, one tier at a time, so that a fault in an unrelated tier does no harm."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from praatio.utilities.textgrid_io import parseTextgridStr

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text

TIER_NAMES = {
    "word": r"words?|woord(en)?|ort(-mau)?|w[oö]rt(er)?|mots?",
    "phone": r"phones?|phonemes?|mau|fonemen",
    "syllable": r"syll?(ables?)?|lettergrepen|mas",
    "sentence": r"sentences?|phrases?|utterances?|zin(nen)?",
}
ROUNDING = 0.002  # seconds; a smaller overlap is two roundings of one boundary

_TIER_START = re.compile(r'^[ \t]*(?:class\s*=\s*)?(?="(?:Interval|Text)Tier"[ \t]*$)', re.M)
_QUOTED = r'("(?:[^"]|"")*")'
_LONG_FORM_LABELS = re.compile(
    _QUOTED + r"|^[ \t]*(?:\w+\s*\[\d*\]:?[ \t]*\n|[\w: ]+=[ \t]*)|^[ \t]+", re.M
)
_SHORT_HEADER = 'File type = "ooTextFile short"\n"TextGrid"\n\n0\n0\n<exists>\n1\n'


@dataclass(frozen=True)
class Tier:
    """An interval tier. `text` is in Praat's short form."""

    path: Path
    number: int
    name: str
    text: str

    def intervals(self) -> pd.DataFrame:
        """Labelled intervals in time order: `text`, `onset`, `offset`."""
        try:
            entries = parseTextgridStr(_SHORT_HEADER + self.text, True)["tiers"][0]["entries"]
            rows = [(label, float(start), float(end)) for start, end, label in entries]
            if not all(math.isfinite(start + end) for _, start, end in rows):
                raise ValueError("a time is not a number")
            declared = int(self.text.split("\n", 5)[4])
        except (ValueError, IndexError) as error:
            raise self._error(f"is malformed ({error})", "save it again from Praat.") from error
        if len(rows) < declared:
            raise self._error(
                f"breaks off after {len(rows)} of {declared} intervals", "copy the file again."
            )
        frame = pd.DataFrame([row for row in rows if row[0]], columns=["text", "onset", "offset"])
        return frame.sort_values("onset", kind="stable", ignore_index=True)

    def without_overlaps(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Trim rounding overlaps from some of this tier's intervals, and refuse true ones."""
        next_onset = frame["onset"].shift(-1, fill_value=float("inf"))
        overlapping = (frame["offset"] - next_onset > ROUNDING).to_numpy().nonzero()[0]
        if len(overlapping):
            pair = frame.iloc[overlapping[0] : overlapping[0] + 2].itertuples()
            first, second = (f"{row.text!r} ({row.onset:g}-{row.offset:g} s)" for row in pair)
            raise self._error(f"has {first} overlapping {second}", "move the boundary in Praat.")
        return frame.assign(offset=frame["offset"].clip(upper=next_onset))

    def _error(self, cause: str, fix: str) -> InputError:
        return InputError(self.path, f"tier {self.number} ({self.name!r}) {cause}.", fix)


def read_tiers(path: Path) -> list[Tier]:
    """The file's interval tiers, not yet parsed."""
    header, *pieces = _TIER_START.split(read_text(path))
    if "ooTextFile" not in header:
        raise InputError(path, "this is not a TextGrid.", "use Praat's `Save as text file`.")
    tiers = []
    for number, piece in enumerate(pieces, start=1):
        # praatio drops the sign of negative times in the long form, and keeps it in the short.
        short = _LONG_FORM_LABELS.sub(lambda match: match[1] or "", piece)
        short = re.sub(r"\n\s*\n", "\n", short + "\n")
        name = re.match(r'"IntervalTier"\s*' + _QUOTED, short)
        if name:
            label = " ".join(name[1][1:-1].replace('""', '"').split())
            text = short.replace(name[1], '"tier"', 1) if name[1] != '"IntervalTier"' else short
            tiers.append(Tier(path, number, label, text))
    return tiers


def tiers_of_kind(tiers: list[Tier], kind: str) -> list[Tier]:
    """Tiers named like `kind`, also with a speaker in front ("Anna - words")."""
    exact = [tier for tier in tiers if re.fullmatch(TIER_NAMES[kind], tier.name, re.I)]
    suffix = rf".*[\s_:-](?:{TIER_NAMES[kind]})"
    return exact or [tier for tier in tiers if re.fullmatch(suffix, tier.name, re.I)]


def word_tier(tiers: list[Tier], wanted: str | None, path: Path) -> Tier:
    if wanted is None:
        other_kind = any(tiers_of_kind(tiers, kind) for kind in TIER_NAMES)
        found = tiers_of_kind(tiers, "word") or ([] if other_kind else tiers)
    else:
        found = [tier for tier in tiers if tier.name.lower() == wanted.lower()]
        found = found or [tier for tier in tiers if str(tier.number) == wanted]
    if len(found) == 1:
        return found[0]
    listing = ", ".join(f"{tier.number} ({tier.name!r})" for tier in tiers) or "none"
    cause = "the word tier is ambiguous" if found else f"it has no {wanted or 'word'} tier"
    raise InputError(
        path,
        f"{cause}. Its interval tiers are: {listing}.",
        "set speech.tier to the word tier's name or number.",
    )
