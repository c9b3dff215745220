"""The one list of analyses, in the order of the report."""

from importlib import import_module

from ieeg_speech.analyses.declaration import Analysis

_NAMES = [
    "recordings",
    "contamination",
    "words",
    "envelope",
    "compression",
    "meaning",
    "decoding",
    "timing",
    "sensitivity",
    "keywords",
    "reconstruction",
    "forecast",
    "provenance",
]
ANALYSES: dict[str, Analysis] = {
    name: import_module(f"ieeg_speech.analyses.{name}.declaration").ANALYSIS for name in _NAMES
}
