from typing import TYPE_CHECKING

from ieeg_speech.analyses.declaration import Analysis, Files, Options
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.tables import TABLES
from ieeg_speech.analyses.recordings import declaration as recordings
from ieeg_speech.analyses.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from ieeg_speech.inputs.recording import Recording


def band_options(study: Study) -> Options:
    """Recalibration takes the place of detrending."""
    config, settings = study.config, study.config.of(KeywordSettings)
    if settings.features == "none":
        return {}
    shared = config.band_power.only("rate", *["stft_window"] * (settings.features == "stft"))
    return {
        "cleaning": config.cleaning.only("reference", "robust", "notch"),
        "band_power": shared | settings.only("band") | {"detrend": "none", "clip_sd": None},
    }


def trial_files(study: Study, recording: str) -> Files:
    settings, source = study.config.of(KeywordSettings), study.dataset.sources[recording]
    power = study.in_regions("keywords", f"keywords/features/{settings.features}/{recording}.npy")
    files: Files = {"recording": study.dataset.files(source), "power": f"{study.work}/{power}"}
    if settings.trials == "transcript":
        files["words"] = f"{study.work}/words/{recording}.json"
    elif settings.onsets == "voice" or (settings.uses_speech and study.dataset.has_audio(source)):
        files["audio"] = f"{study.work}/audio/{recording}.npy"
    return files


def run_files(study: Study, subject: str) -> Files:
    runs = study.runs("keywords", subject)
    return {
        "trials": study.per_recording("keywords/runs/{}-trials.json", runs),
        "power": study.per_recording("keywords/runs/{}.npy", runs),
    }


def preparation(study: Study, subject: str) -> Options:
    """The options that a saved decoder needs to treat a new recording like these."""
    cleaning = recordings.quality_options(study, study.runs("keywords", subject)[0].stem)
    return band_options(study) | {
        "recordings": study.recording_options(),
        "cleaning": cleaning,
        "speech": recordings.sync_options(study),
    }


def _results(study: Study) -> list[str]:
    regional = ["keywords/regions/{}.json"] * study.config.of(KeywordSettings).by_region
    return study.per_subject("keywords", "keywords/subjects/{}.json", *regional)


def _check(study: Study, recording: "Recording", good: list[str]) -> None:
    from ieeg_speech.analyses.keywords import trials
    from ieeg_speech.signals.band_power import require_features

    config, settings, source = study.config, study.config.of(KeywordSettings), recording.source
    require_features(recording, good, settings.features, settings.band, config.cleaning)
    if settings.trials == "transcript":
        source.require(config.speech.words, "words")
        return
    if settings.onsets == "voice" and not study.dataset.has_audio(source):
        raise source.missing(config.speech.audio, "audio")
    marks = config.recordings.bad_events, config.speech.sync.event
    listed = trials.trials_from_events(recording, settings, *marks)
    if settings.recalibrate:
        rest_ends = trials.task_start(listed, settings) - trials.PREPARATION
        trials.require_rest(recording.name, rest_ends, settings)


def _foresee(study: Study, runs: list["Recording"], words: "pd.DataFrame | None") -> None:
    import pandas as pd

    from ieeg_speech.analyses.keywords.trials import trials_from_events, trials_from_words
    from ieeg_speech.analyses.keywords.vocabulary import classifiable

    config, settings = study.config, study.config.of(KeywordSettings)
    marks = config.recordings.bad_events, config.speech.sync.event
    if settings.trials == "events":
        listed = (trials_from_events(r, settings, *marks).assign(recording=r.name) for r in runs)
        classifiable(pd.concat(listed, ignore_index=True), settings)
    elif words is not None:
        classifiable(trials_from_words(words, settings).assign(recording=""), settings)


ANALYSIS = Analysis(
    TABLES,
    _results,
    KeywordSettings,
    uses_speech=lambda config: config.of(KeywordSettings).uses_speech,
    check=_check,
    foresee=_foresee,
)
