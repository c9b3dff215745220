"""ELAN's annotation files, as tiers like those of a TextGrid."""

import math
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.text import read_text
from ieeg_speech.inputs.textgrid import Interval, Tier

_DEEPEST = 10  # tiers that refer to one another


def read_elan_tiers(path: Path) -> list[Tier]:
    """Times are on the sound's clock. An annotation that has none of its own gets NaN."""
    text = read_text(path)
    try:
        if "<!ENTITY" in text:
            raise ValueError("it defines entities")
        document = ElementTree.fromstring(text)
        media = sorted(
            document.iter("MEDIA_DESCRIPTOR"), key=lambda m: "audio" not in m.get("MIME_TYPE", "")
        )
        origin = float(media[0].get("TIME_ORIGIN", 0)) if media else 0.0
        slots = {
            slot.get("TIME_SLOT_ID"): (float(slot.get("TIME_VALUE", "nan")) + origin) / 1000
            for slot in document.iter("TIME_SLOT")
        }
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(path, f"it is no ELAN file ({error}).", "save it from ELAN.") from error
    spans = {
        note.get("ANNOTATION_ID"): [
            slots.get(note.get(f"TIME_SLOT_REF{k}"), math.nan) for k in "12"
        ]
        for note in document.iter("ALIGNABLE_ANNOTATION")
    }

    parents = {
        n.get("ANNOTATION_ID"): n.get("ANNOTATION_REF") for n in document.iter("REF_ANNOTATION")
    }
    # Those that divide their parent's span among them have no times of their own.
    for note in document.findall(".//REF_ANNOTATION[@PREVIOUS_ANNOTATION]"):
        parents[note.get("ANNOTATION_ID")] = parents[note.get("PREVIOUS_ANNOTATION")] = None

    def intervals(tier: ElementTree.Element) -> list[Interval]:
        rows = []
        for note in tier.findall("ANNOTATION/*"):
            owner = note.get("ANNOTATION_ID")
            for _ in range(_DEEPEST):
                owner = parents.get(owner, owner)
            start, end = spans.get(owner, [math.nan] * 2)
            rows.append(((note.findtext("ANNOTATION_VALUE") or "").strip(), start, end))
        return rows

    return [
        Tier(path, number, tier.get("TIER_ID", ""), partial(intervals, tier))
        for number, tier in enumerate(document.iter("TIER"), start=1)
    ]
