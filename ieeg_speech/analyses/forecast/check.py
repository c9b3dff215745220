"""What the forecast analysis needs of a recording, judged from headers and sidecars."""

from difflib import get_close_matches

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.study import Study
from ieeg_speech.signals.band_power import require_band
from ieeg_speech.signals.cleaning import Cleaner


def check_forecast(study: Study, recording: Recording, good: list[str]) -> None:
    """Raises InputError."""
    settings, names = study.config.forecast, good
    if settings.features != "none":
        require_band(recording, settings.sub_bands.band)
        names = Cleaner(recording, good, study.config.cleaning).names
    for name in settings.channels:
        if name not in names:
            nearest = ", ".join(get_close_matches(name, names, n=3, cutoff=0))
            raise InputError(
                recording.path,
                f"it has no good brain channel named {name!r}.",
                f"correct forecast.channels, or leave it empty. The nearest are {nearest}.",
            )
    if settings.conversation_only and not study.has_words(recording.source):
        raise InputError(
            recording.path,
            "it has no transcript, and forecast.conversation_only needs one.",
            "point speech.words to it, or set forecast.conversation_only to false.",
        )
