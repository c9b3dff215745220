"""Anatomical labels as atlases and people spell them."""

import re

import pandas as pd

WHITE_MATTER, UNLABELLED = "white matter", "unlabelled"

_SIDE = r"(left|right|lh|rh|l|r)"
_SIDE_FIRST = re.compile(rf"(?i)(?:ctx[\W_])?{_SIDE}[\W_]+(.+)")
_SIDE_JOINED = re.compile(r"(Left|Right)([A-Z].+)")
_SIDE_LAST = re.compile(rf"(?i)(.+?)[\s,._-]+[(\[]?{_SIDE}[)\]]?")
_SIDE_WITHIN = re.compile(r"(.+?)_(LH|RH|L|R)(_.+)")  # Brainnetome's and Schaefer's
_QUOTED = re.compile(r"""\[?['"](.+)['"]\]?""")  # as MATLAB and Python print a cell
_WHITE = re.compile(r"(?i)white[\W_]?matter|^(wm|cc)([\W_]|$)|^white$|corpus[\W_]?callosum")
_NO_TISSUE = re.compile(
    r"(?i)^(un(known|labell?ed|defined)|\?+|background|none|out(side)?|csf|vessel|skull|0|-+)$"
    r"|^(no|clear)[\W_]?(label|region|data)|^not[\W_]?(found|assigned)|^(air|null|empty|n/?a)$"
    r"|ventricle|lat-vent|choroid|hypointens|chiasm|(out of|outside( the)?) brain|medial_wall"
)


def parse_label(label: str) -> tuple[str, str | None]:
    """The region and `L`, `R` or None: "ctx-lh-insula" and "Insula_L" lose their side."""
    label = quoted[1] if (quoted := _QUOTED.fullmatch(label.strip())) else label.strip()
    region, side, bare = label, "", label.removeprefix("wm-").removeprefix("wm_")
    if match := _SIDE_FIRST.fullmatch(bare) or _SIDE_JOINED.fullmatch(bare):
        side, region = match.groups()
    elif match := _SIDE_LAST.fullmatch(region):
        region, side = match.groups()
    elif match := _SIDE_WITHIN.fullmatch(region):
        region, side = match[1] + match[3], match[2]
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


def one_spelling(regions: pd.Series) -> pd.Series:
    """Each region as it is most often spelt, so that it counts as one."""
    usual = {spelling_key(name): name for name in regions.value_counts().index[::-1]}
    return regions.map(lambda name: usual[spelling_key(name)], "ignore").astype(regions.dtype)
