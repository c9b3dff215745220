from ieeg_speech.analyses.declaration import Analysis, Options
from ieeg_speech.analyses.recordings.tables import TABLES
from ieeg_speech.analyses.study import Study


def files(study: Study, recording: str) -> list[str]:
    """The header first, then the data and sidecars."""
    return study.dataset.files(study.dataset.sources[recording])


def audio_files(study: Study, recording: str) -> list[str]:
    return study.dataset.audio_files(study.dataset.sources[recording])


def electrode_files(study: Study, recording: str) -> list[str]:
    source = study.dataset.sources[recording]
    sidecars = [] if study.dataset.planned else source.sidecars("electrodes.tsv")
    return [str(path) for path in sidecars if path.exists()]


def is_raw(study: Study, recording: str) -> bool:
    """False when all analyses take the stored channels as features, which differ in scale."""
    tasks = (None, study.dataset.sources[recording].task)
    analyses = [name for name in study.config.analyses if study.section(name).task in tasks]
    sections = map(study.section, analyses or study.requested())
    return any(getattr(section, "features", "raw") != "none" for section in sections)


def quality_options(study: Study, recording: str) -> Options:
    options = study.config.cleaning.only("detect_noisy", "noisy_ratio")
    return options if is_raw(study, recording) else {"detect_noisy": False}


def band_options(study: Study, features: str) -> Options:
    if features == "none":
        return {}
    unused = ["clip_sd"] + ["stft_window"] * (features != "stft")
    return {
        "cleaning": study.config.cleaning.only("reference", "notch"),
        "band_power": study.config.band_power.without(*unused),
    }


def _results(study: Study) -> list[str]:
    trends = [
        path.removesuffix(".npy") + "-trend.json"
        for name, analysis in study.analyses.items()
        if analysis.band_power and name in study.requested()
        for subject in study.subjects(name)
        for path in study.features(name, subject)
    ]
    return [
        *dict.fromkeys(trends),
        *study.per_recording("channels/{}.json", study.sources_of(study.requested())),
        *study.per_recording("sync/{}.json", study.speech_sources()),
    ]


ANALYSIS = Analysis(TABLES, _results, runs="always")
