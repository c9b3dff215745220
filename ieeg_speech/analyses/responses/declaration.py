from typing import TYPE_CHECKING

from ieeg_speech.analyses.declaration import Analysis, Files
from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.analyses.responses.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.config.schema import Config
from ieeg_speech.inputs.bids import EVENTS

if TYPE_CHECKING:
    from ieeg_speech.inputs.recording import Recording


def files(study: Study, subject: str) -> Files:
    runs = study.runs("responses", subject)
    transcribed = filter(study.dataset.has_words, runs if _uses_speech(study.config) else [])
    return {
        "features": study.features("responses", subject),
        "words": study.per_recording("words/{}.json", transcribed),
        **study.dataset.headers_and_data(runs if reads_events(study.config) else []),
    }


def _uses_speech(config: Config) -> bool:
    return config.of(ResponseSettings).events != "events"


def reads_events(config: Config) -> bool:
    """Where events.tsv is the transcript, its rows are no trials unless the user says so."""
    settings = config.of(ResponseSettings)
    labelled = bool(settings.contrasts or settings.labels)
    return settings.events == "events" or (
        settings.events == "auto" and (labelled or config.speech.words != EVENTS)
    )


def _check(study: Study, recording: "Recording", good: list[str]) -> None:
    from ieeg_speech.analyses.responses.events import listed_events

    listed_events(recording, study.config.of(ResponseSettings))


ANALYSIS = Analysis(
    TABLES,
    lambda study: study.per_subject("responses", "responses/{}.json"),
    ResponseSettings,
    runs="by default",
    follows="envelope",
    band_power=True,
    uses_speech=_uses_speech,
    check=_check,
)
