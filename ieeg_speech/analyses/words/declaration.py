from ieeg_speech.analyses.declaration import Analysis
from ieeg_speech.analyses.study import Study
from ieeg_speech.analyses.words.tables import TABLES


def transcript_files(study: Study, recording: str) -> list[str]:
    return study.dataset.transcript_files(study.dataset.sources[recording])


def _results(study: Study) -> list[str]:
    transcribed = filter(study.dataset.has_words, study.speech_sources())
    return study.per_recording("words/{}.json", transcribed)


ANALYSIS = Analysis(TABLES, _results, runs="always", built_on="decoding")
