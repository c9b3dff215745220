from ieeg_speech.analyses import spaces
from ieeg_speech.analyses.declaration import Analysis, Files
from ieeg_speech.analyses.envelope.declaration import lacking
from ieeg_speech.analyses.study import Study
from ieeg_speech.analyses.trf.settings import TrfSettings
from ieeg_speech.analyses.trf.tables import TABLES
from ieeg_speech.config.stimulus import ARRAY
from ieeg_speech.inputs.bids import Source


def files(study: Study, subject: str) -> Files:
    heard = filter(study.dataset.has_audio, study.runs("trf", subject))
    return {
        "features": study.features("trf", subject),
        "sync": study.per_recording("sync/{}.json", heard),
        **spaces.stimulus_files(study, "trf", subject),
    }


def _results(study: Study) -> list[str]:
    made = spaces.pretrained(study, "trf", study.subjects("trf"))
    return study.per_subject("trf", "trf/{}.json") + [
        f"{study.work}/spaces/trf/{s}.json" for s in made
    ]


def _skip(study: Study, runs: list[Source]) -> str | None:
    has_arrays = any(space.startswith(ARRAY) for space in study.spaces(["trf"]))
    return None if has_arrays else lacking(study, runs)


ANALYSIS = Analysis(
    TABLES,
    _results,
    TrfSettings,
    band_power=True,
    skip=_skip,
    spaces=lambda config: config.of(TrfSettings).spaces,
)
