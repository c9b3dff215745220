"""What the keywords analysis needs of a recording, judged from headers and sidecars."""

from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.study import Study


def check_keywords(study: Study, recording: Recording, good: list[str]) -> None:
    """Raises InputError."""
