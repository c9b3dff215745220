"""Verdicts in plain words."""

from ieeg_speech.report.wording import Status, listed
from ieeg_speech.stats.verdicts import CONFOUNDED, DECODED, NOT_DECODED, UNDETERMINED

STATUS: dict[str, Status] = {DECODED: "found", CONFOUNDED: "confounded", NOT_DECODED: "not found"}
_CAUSES = {
    "envelope": "the sound's envelope",
    "onsets": "the timing of word onsets",
    "duration": "word duration",
    "length": "word length",
    "frequency": "word frequency",
    "spectrogram": "the sound's spectrum",
    "phonemes": "the sequence of phonemes",
    "stop_words": "the stop words around it",
    "word_class": "word class",
    "position": "the word's place in its sentence",
    "word identity": "recognising words that recur",
    "window length": "the length of the window",
    "run": "the difference between runs",
    "position in the run": "drift, or the position in the run,",
}
# Their controls show only that the result is no better than they are, not that they cause it.
_NOT_SHOWN = {"window length", "word identity"}
_BRIEFLY = {"onsets": "word onsets", "spectrogram": "spectrum", "position": "sentence position"}


def _cause(name: str) -> str:
    return _CAUSES.get(name, f"the space \u201c{name}\u201d")


def explained(explained_by: str) -> str:
    """What follows "it can be decoded, but"."""
    if explained_by == UNDETERMINED:
        return "too weakly to pass its controls, so the stimulus or the design may explain it"
    causes = [_cause(cause) for cause in explained_by.split(", ")]
    if explained_by in _NOT_SHOWN:
        return f"it cannot be told apart from {causes[0]}"
    return f"{listed(causes, 9)} {'explains' if len(causes) == 1 else 'together explain'} it"


def holds_beyond(*controlled_for: object, lead: str = "It holds") -> str:
    """A sentence to append to `decoded`, from cells of that column: what all of them name."""
    cells = [cell.split(", ") for cell in controlled_for if isinstance(cell, str)]
    shared = [name for name in (cells or [[]])[0] if all(name in cell for cell in cells)]
    names = [_BRIEFLY.get(name, name.replace("_", " ")) for name in shared]
    return f" {lead} beyond {listed(names, 30)}; nothing else was ruled out." if names else ""


def left_uncontrolled(*not_controlled: object, lead: str = "There is") -> str:
    """A sentence to append, from cells of that column. Empty if every space was there."""
    cells = [cell for cell in not_controlled if isinstance(cell, str)]
    causes = dict.fromkeys(_cause(space) for cell in cells for space in cell.split(", "))
    return f" {lead} no control for {listed(causes, 9)}." if causes else ""
