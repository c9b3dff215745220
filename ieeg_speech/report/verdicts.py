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
    "word identity": "recognising words that recur",
    "window length": "the length of the window",
    "run": "the difference between runs",
    "position in the run": "drift, or the position in the run,",
}


def _cause(name: str) -> str:
    return _CAUSES.get(name, f"the space \u201c{name}\u201d")


def explained(explained_by: str) -> str:
    """What follows "it can be decoded, but"."""
    if explained_by == UNDETERMINED:
        return "too weakly to pass its controls, so the stimulus or the design may explain it"
    causes = [_cause(cause) for cause in explained_by.split(", ")]
    return f"{listed(causes, 9)} {'explains' if len(causes) == 1 else 'together explain'} it"


def left_uncontrolled(*not_controlled: object, lead: str = "There is") -> str:
    """A sentence to append, from cells of that column. Empty if every space was there."""
    cells = [cell for cell in not_controlled if isinstance(cell, str)]
    causes = dict.fromkeys(_cause(space) for cell in cells for space in cell.split(", "))
    return f" {lead} no control for {listed(causes, 9)}." if causes else ""
