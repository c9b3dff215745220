"""TextGrids, one tier at a time, so that a fault in an unrelated tier does no harm."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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

_QUOTED = r'"(?:[^"]|"")*"'
_TIER_START = re.compile(
    r'(?<!text = )(?<!name = )(?<!")(?="(?:Interval|Text)Tier"\s+(?:!.*\s+)?(?:name\s*=\s*)?")'
)
# Praat reads strings and numbers in any layout, and passes over labels, indices and comments.
_TOKENS = re.compile(rf'({_QUOTED}|(?:[-+.]?\d|nan\b|-?inf\b)[^\s"!]*)|!.*|\[[^\]"]*\]|[^\s="!]+')
Interval = tuple[str, float, float]  # label, start and end
_SHORT_HEADER = 'File type = "ooTextFile short"\n"TextGrid"\n\n0\n0\n<exists>\n1\n'


class _TierError(InputError):
    def in_short(self) -> str:
        """Without the tiers' names, which may be those of the speakers."""
        return re.sub(r""" \((['"]).*?\1\)""", "", super().in_short())


@dataclass(frozen=True)
class Tier:
    """An interval tier. `read` raises a ValueError that says what is wrong with it."""

    path: Path
    number: int
    name: str
    read: Callable[[], list[Interval]]

    def intervals(self) -> pd.DataFrame:
        """Labelled intervals in time order: `text`, `onset`, `offset`."""
        try:
            rows = self.read()
        except (ValueError, IndexError) as error:
            raise self._error(f"is malformed ({error})", "copy or save it again.") from error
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
        return _TierError(self.path, f"tier {self.number} ({self.name!r}) {cause}.", fix)


def read_tiers(path: Path) -> list[Tier]:
    """The file's interval tiers, not yet parsed."""
    header, *pieces = _TIER_START.split(read_text(path))
    if "ooTextFile" not in header:
        raise InputError(path, "this is not a TextGrid.", "use Praat's `Save as text file`.")
    tiers = []
    for number, piece in enumerate(pieces, start=1):
        kind, name, *values = [*filter(None, _TOKENS.findall(piece)), '""']
        if kind == '"IntervalTier"':
            label = " ".join(name[1:-1].replace('""', '"').split())
            tiers.append(Tier(path, number, label, partial(_intervals, values[:-1])))
    return tiers


def _intervals(values: list[str]) -> list[Interval]:
    # praatio drops the sign of negative times in the long form, and keeps it in the short.
    short = "\n".join([_SHORT_HEADER + '"IntervalTier"\n"tier"', *values, ""])
    entries = parseTextgridStr(short, True)["tiers"][0]["entries"]
    rows = [(label, float(start), float(end)) for start, end, label in entries]
    if not all(math.isfinite(start + end) for _, start, end in rows):
        raise ValueError("a time is not a number")
    if len(rows) < int(values[2]):
        raise ValueError(f"it breaks off after {len(rows)} of {values[2]} intervals")
    return rows


def tiers_of_kind(tiers: list[Tier], kind: str) -> list[Tier]:
    """Tiers named like `kind`, also with a speaker ("Anna - words", "words@Anna")."""
    exact = [tier for tier in tiers if re.fullmatch(TIER_NAMES[kind], tier.name, re.I)]
    suffix = rf".*[\s_:-](?:{TIER_NAMES[kind]})|(?:{TIER_NAMES[kind]})@.*"
    return exact or [tier for tier in tiers if re.fullmatch(suffix, tier.name, re.I)]


def tiers_beside(words: Tier, tiers: list[Tier], kind: str) -> list[Tier]:
    """Those of `kind` that may belong to a word tier: of the same speaker, or else of none."""
    named = rf"(?:^|[\s_:-])(?:{TIER_NAMES[kind]})$|^(?:{TIER_NAMES[kind]})@"
    found = [tier for tier in tiers if re.search(named, tier.name, re.I)]
    own = [tier for tier in found if _speaker(tier) == _speaker(words)]
    others = {_speaker(tier) for tier in tiers if tier != words and tiers_of_kind([tier], "word")}
    return own or [tier for tier in tiers_of_kind(found, kind) if _speaker(tier) not in others]


def _speaker(tier: Tier) -> str:
    kinds = "|".join(TIER_NAMES.values())
    return re.sub(rf"(^|[\s_:-]+)({kinds})$|^({kinds})@", "", tier.name.lower())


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
    raise _TierError(
        path,
        f"{cause}. Its interval tiers are: {listing}.",
        "set speech.tier to the word tier's name or number.",
    )
