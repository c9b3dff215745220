"""The look of the report's figures, in seaborn's terms."""

from typing import Any, Literal

from ieeg_speech.config.section import Section


class FigureSettings(Section):
    style: Literal["ticks", "white", "whitegrid", "dark", "darkgrid"] | None = None
    """A seaborn style. Unset: open axes on white."""
    palette: str | list[str] | None = None
    """A seaborn palette, or a list of colours. Unset: colours for colour-blind readers."""
    rc: dict[str, Any] = {}
    """Any of Matplotlib's settings, such as {font.family: Arial, font.size: 8}."""
