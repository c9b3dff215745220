from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.analyses.compression.tables import TABLES
from ieeg_speech.analyses.declaration import Analysis, Options
from ieeg_speech.analyses.envelope.declaration import lacking
from ieeg_speech.analyses.study import Study


def options(study: Study, model: str) -> Options:
    """Only those that this model uses."""
    used = ["units", "sequence_seconds"]
    used += ["training"] * (model != "pca") + ["hidden"] * model.startswith("lstm")
    used += ["gaussian_units", "kl_weight"] * model.endswith("vae")
    return study.config.of(CompressionSettings).only(*used)


def _results(study: Study) -> list[str]:
    """Where there is an envelope, its test passes on the compression's results with its own."""
    files = []
    for subject in study.subjects("compression"):
        folder = "compression" if lacking(study, study.runs("compression", subject)) else "envelope"
        models = study.config.of(CompressionSettings).models
        files += [f"{study.work}/{folder}/{subject}/{model}.json" for model in models]
    return files


ANALYSIS = Analysis(
    TABLES,
    _results,
    CompressionSettings,
    runs="by default",
    shares_table_with="envelope",
    band_power=True,
)
