from typing import Self

from pydantic import NonNegativeFloat, model_validator

from ieeg_speech.config.section import Section


class AnatomySettings(Section):
    """Which region does each channel lie in?"""

    column: str | None = None
    """The column of electrodes.tsv that names the region, or `none` to use the atlas alone. Unset:
    one with a usual name, such as region or desikan_killiany, unless `atlas` is set."""
    atlas: str | None = None
    """A NIfTI or MGZ volume of labels in MNI152 space. Unset: FreeSurfer's Desikan-Killiany."""
    atlas_labels: str | None = None
    """A text file with the number and the name of each of its labels."""
    depth_reach: NonNegativeFloat = 3.0
    """A contact gets the region of the nearest grey matter within this many mm."""
    surface_reach: NonNegativeFloat = 10.0
    """The same for an ECOG contact outside the brain."""
    merge: dict[str, list[str]] = {}
    """Larger regions, as in {broca: [left parsopercularis, left parstriangularis]}."""

    @model_validator(mode="after")
    def _whole_atlas(self) -> Self:
        if bool(self.atlas) != bool(self.atlas_labels):
            raise ValueError("set both `atlas` and `atlas_labels`, or neither")
        if "all" in self.merge:
            raise ValueError("the region `all` is every channel; give yours another name")
        return self
