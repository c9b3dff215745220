from ieeg_speech.analyses.contamination.settings import ContaminationSettings
from ieeg_speech.analyses.contamination.tables import TABLES
from ieeg_speech.analyses.declaration import Analysis
from ieeg_speech.analyses.recordings.declaration import is_raw
from ieeg_speech.analyses.study import Study


def _results(study: Study) -> list[str]:
    sources = study.speech_sources() * study.config.of(ContaminationSettings).enabled
    tested = [s for s in sources if study.dataset.has_audio(s) and is_raw(study, s.stem)]
    return study.per_recording("contamination/{}.json", tested)


ANALYSIS = Analysis(TABLES, _results, ContaminationSettings, runs="always")
