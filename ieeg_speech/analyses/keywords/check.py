"""What the keywords analysis needs of a recording, judged from headers and sidecars."""

from ieeg_speech.analyses.keywords.trials import (
    PREPARATION,
    require_rest,
    task_start,
    trials_from_events,
)
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.study import Study
from ieeg_speech.signals.band_power import require_band
from ieeg_speech.signals.cleaning import Cleaner


def check_keywords(study: Study, recording: Recording, good: list[str]) -> None:
    """Raises InputError."""
    config, source = study.config, recording.source
    settings = config.keywords
    if settings.features != "none":
        require_band(recording, settings.band)
        Cleaner(recording, good, config.cleaning)
    if settings.trials == "transcript":
        source.require(config.speech.words, "words")
        return
    if settings.onsets == "voice" and not study.has_audio(source):
        raise source.missing(config.speech.audio, "audio")
    bad_events, sync_event = config.recordings.bad_events, config.speech.sync.event
    trials = trials_from_events(recording, settings, bad_events, sync_event)
    if settings.recalibrate:
        require_rest(recording.name, task_start(trials, settings) - PREPARATION, settings)
