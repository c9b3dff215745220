"""Anatomical labels as atlases and people spell them."""

import re

WHITE_MATTER, UNLABELLED = "white matter", "unlabelled"

_SIDE = r"(left|right|lh|rh|l|r)"
_SIDE_FIRST = re.compile(rf"(?i)(?:ctx[\W_])?{_SIDE}[\W_]+(.+)")
_SIDE_LAST = re.compile(rf"(?i)(.+?)[\s,._-]+\(?{_SIDE}\)?")
_WHITE = re.compile(r"(?i)white[\W_]?matter|^(wm|cc)([\W_]|$)|^white$|corpus[\W_]?callosum")
_NO_TISSUE = re.compile(
    r"(?i)^(un(known|labell?ed|defined)|\?+|background|none|out(side)?|csf|vessel)$"
    r"|ventricle|lat-vent|choroid|hypointens|chiasm|(out of|outside( the)?) brain|medial_wall"
)


def parse_label(label: str) -> tuple[str, str | None]:
    """The region and `L`, `R` or None: "ctx-lh-insula" and "Insula_L" lose their side."""
    region, side = label.strip(), ""
    if match := _SIDE_FIRST.fullmatch(region.removeprefix("wm-").removeprefix("wm_")):
        side, region = match.groups()
    elif match := _SIDE_LAST.fullmatch(region):
        region, side = match.groups()
    if _WHITE.search(label) or _WHITE.search(region):
        region = WHITE_MATTER
    elif _NO_TISSUE.search(region):
        region = UNLABELLED
    return region, parse_side(side)


def parse_side(text: str) -> str | None:
    """`L` or `R`, as BIDS writes the hemisphere, or None."""
    return text[0].upper() if re.fullmatch(f"(?i){_SIDE}", text) else None


def spelling_key(region: str) -> str:
    """Equal for "Superior temporal" and "superiortemporal"."""
    return re.sub(r"[\W_]", "", region.casefold())
