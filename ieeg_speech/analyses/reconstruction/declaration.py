from typing import TYPE_CHECKING

from ieeg_speech.analyses.declaration import Analysis, Files, Options
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.inputs.bids import Source

if TYPE_CHECKING:
    from ieeg_speech.inputs.recording import Recording

# These are validated together, so a job that needs one of them gets all.
_CONTEXT_OPTIONS = ["causal", "past_ms", "future_ms", "gap_seconds"]


def voltage_files(study: Study, subject: str) -> Files:
    runs = study.runs("reconstruction", subject)
    channels = study.per_recording("channels/{}.json", runs)
    anatomy = study.anatomy_if_limited("reconstruction", subject)
    return {**study.dataset.headers_and_data(runs), "channels": channels, "anatomy": anatomy}


def sound_files(study: Study, subject: str) -> Files:
    """The envelope, with the audio and the words if there are any, and else the script."""
    dataset, runs = study.dataset, study.runs("reconstruction", subject)
    files: Files = {**dataset.headers_and_data(runs)}
    files["envelopes"] = study.per_recording("sound/{}.npy", runs)
    if any(map(dataset.has_audio, runs)):  # A run that lacks its audio is then an error.
        files["audio"] = study.per_recording("audio/{}.npy", runs)
        files["sync"] = study.per_recording("sync/{}.json", runs)
    if any(map(dataset.has_words, runs)):
        return files | {"words": study.words("reconstruction", subject)}
    script = study.config.speech.script
    return files | {"scripts": [path for s in runs for path in dataset.speech_files(s, script)]}


def audio_files(study: Study, subject: str) -> list[str]:
    """Those that the decoded sound is compared with. Empty where no sound is decoded."""
    runs = study.runs("reconstruction", subject)
    has_mel = "mel" in study.config.of(ReconstructionSettings).targets
    heard = has_mel and any(map(study.dataset.has_audio, runs))
    return study.per_recording("audio/{}.npy", runs) if heard else []


def target_options(study: Study) -> Options:
    settings = study.config.of(ReconstructionSettings)
    own = ["targets", "features", "rate", "split", "test_share", "loudness_threshold"]
    return settings.only(*own, *_CONTEXT_OPTIONS) | {"words": settings.words.only("window")}


def band_options(study: Study, input: str) -> Options:
    return {} if input == "voltage" else study.config.band_power.without("rate")


def brain_files(study: Study, subject: str, model: str) -> Files:
    base = f"{study.work}/reconstruction/{subject}/inputs/{_input_of(study, model)}"
    return {"brain": f"{base}.npy", "front_end": f"{base}-front-end.json"}


def model_options(study: Study, model: str) -> Options:
    settings = study.config.of(ReconstructionSettings)
    own = (
        ["targets", "lag_step_ms"] if model == "linear" else ["targets", "sequence_seconds", model]
    )
    return settings.only(*own, *_CONTEXT_OPTIONS) | {"words": settings.words.only("folds")}


def region_options(study: Study) -> Options:
    settings = study.config.of(ReconstructionSettings)
    return settings.only("lag_step_ms", "block_seconds", "alpha", *_CONTEXT_OPTIONS)


def _input_of(study: Study, model: str) -> str:
    """With `features: none`, all models read the same stored channels."""
    stored = study.config.of(ReconstructionSettings).features == "none"
    return "features" if model == "linear" or stored else "voltage"


def _results(study: Study) -> list[str]:
    settings, files = study.config.of(ReconstructionSettings), []
    for subject in study.subjects("reconstruction"):
        names = [f"inputs/{_input_of(study, model)}-notes" for model in settings.models]
        names += ["speech", *(f"models/{model}" for model in settings.models), "scores"]
        names += ["regions"] * settings.by_region
        if audio_files(study, subject):
            names += [f"audio/{model}" for model in settings.models]
        files += [f"{study.work}/reconstruction/{subject}/{name}.json" for name in names]
    return list(dict.fromkeys(files))


def _skip(study: Study, runs: list[Source]) -> str | None:
    heard = study.config.speech.envelope_channel or any(map(study.dataset.has_audio, runs))
    return None if heard else "There is no audio (speech.audio) or speech.envelope_channel."


def _check(study: Study, recording: "Recording", good: list[str]) -> None:
    from ieeg_speech.analyses.reconstruction.channels import chosen_channels
    from ieeg_speech.signals.band_power import require_features
    from ieeg_speech.signals.cleaning import Cleaner

    config, settings = study.config, study.config.of(ReconstructionSettings)
    if study.skip_reason("reconstruction", recording.source.subject):
        return
    chosen, _ = chosen_channels([recording], [good], settings)
    if "linear" in settings.models or settings.by_region:
        band = config.band_power.band
        require_features(recording, chosen, settings.features, band, config.cleaning)
    elif settings.features != "none":  # The networks learn their own reference and band.
        Cleaner(recording, chosen, config.cleaning.model_copy(update={"reference": "none"}))


ANALYSIS = Analysis(TABLES, _results, ReconstructionSettings, skip=_skip, check=_check)
