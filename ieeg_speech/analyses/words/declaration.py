from ieeg_speech.analyses.declaration import Analysis
from ieeg_speech.analyses.study import Study
from ieeg_speech.analyses.words.tables import TABLES
from ieeg_speech.inputs.bids import is_per_event


def transcript_files(study: Study, recording: str) -> list[str]:
    return study.dataset.transcript_files(study.dataset.sources[recording])


def audio_file(study: Study, recording: str) -> list[str]:
    """The audio, if the transcript's rows could be cues."""
    speech, source = study.config.speech, study.dataset.sources[recording]
    path = study.dataset.find(source, speech.words)
    timed = is_per_event(speech.words) or str(path).lower().endswith((".textgrid", ".eaf", ".json"))
    needed = speech.onsets == "voice" or (speech.onsets == "auto" and not timed)
    return [f"{study.work}/audio/{recording}.npy"] * (needed and study.dataset.has_audio(source))


def _results(study: Study) -> list[str]:
    transcribed = filter(study.dataset.has_words, study.speech_sources())
    return study.per_recording("words/{}.json", transcribed)


ANALYSIS = Analysis(TABLES, _results, runs="always", built_on="decoding")
