"""What the forecast analysis needs of a recording, judged from headers and sidecars."""

from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.study import Study


def check_forecast(study: Study, recording: Recording, good: list[str]) -> None:
    """Raises InputError."""
