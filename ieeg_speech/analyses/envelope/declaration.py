from ieeg_speech.analyses.declaration import Analysis, Files
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.analyses.envelope.tables import TABLES
from ieeg_speech.analyses.recordings import declaration as recordings
from ieeg_speech.analyses.study import Study
from ieeg_speech.inputs.bids import Source


def source_files(study: Study, recording: str) -> Files:
    """A recorded channel if one is named, else the audio, else the words."""
    if study.config.speech.envelope_channel:
        return {"recording": recordings.files(study, recording)}
    if study.dataset.has_audio(study.dataset.sources[recording]):
        return {"audio": f"{study.work}/audio/{recording}.npy"}
    return {"words": f"{study.work}/words/{recording}.json"}


def tested_files(study: Study, subject: str, input: str) -> Files:
    runs = study.runs("envelope" if input == "channels" else "compression", subject)
    files: Files = {"envelopes": study.per_recording("sound/{}.npy", runs)}
    if input == "channels":
        return files | {"signal": study.features("envelope", subject)}
    base = f"{study.work}/compression/{subject}/{input}"
    return files | {"signal": [f"{base}-units.npy"], "compression": f"{base}.json"}


def clip_sd(study: Study, input: str) -> float | None:
    return study.clip_sd("envelope") if input == "channels" else None


def lacking(study: Study, runs: list[Source]) -> str | None:
    has_speech = any(study.dataset.has_audio(s) or study.dataset.has_words(s) for s in runs)
    if has_speech or study.config.speech.envelope_channel:
        return None
    return "There is no audio, transcript or speech.envelope_channel to give an envelope."


def _results(study: Study) -> list[str]:
    own = study.per_subject("envelope", "envelope/{}/channels.json")
    if "compression" not in study.requested():
        return own
    of_units = study.analyses["compression"].results(study)
    return own + [path for path in of_units if path.startswith(f"{study.work}/envelope/")]


ANALYSIS = Analysis(TABLES, _results, EnvelopeSettings, "by default", band_power=True, skip=lacking)
