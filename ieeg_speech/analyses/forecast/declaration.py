from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ieeg_speech.analyses.declaration import Analysis, Files, Options
from ieeg_speech.analyses.forecast.settings import ForecastSettings
from ieeg_speech.analyses.forecast.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.errors import InputError, NotApplicable, nearest
from ieeg_speech.store.files import read_json

if TYPE_CHECKING:
    from ieeg_speech.inputs.recording import Recording

_WINDOW_OPTIONS = ["lookback", "delay", "horizon", "stride", "modes", "block_seconds"]
_SHAPES = {"dense": "dense_units", "seq2seq": "seq2seq_units"}


def source_files(study: Study, subject: str) -> Files:
    words = study.words("forecast", subject) * study.config.of(ForecastSettings).conversation_only
    files = study.dataset.headers_and_data(study.runs("forecast", subject))
    return {**files, "words": words, "anatomy": study.anatomy_if_limited("forecast", subject)}


def forms(settings: ForecastSettings) -> list[str]:
    """The form of preprocessing in use, then the one to compare it with."""
    compared = settings.compare_preprocessing and settings.features != "none"
    return list(dict.fromkeys([settings.preprocessing, *["causal", "two_sided"] * compared]))


def baseline_megabytes(study: Study, subject: str) -> float:
    """The covariance of all channels' windows takes most."""
    settings = study.config.of(ForecastSettings)
    signal = Path(study.work, "forecast", subject, f"{settings.preprocessing}.json")
    n_channels = 120  # a usual implant, until the signal is made or if it was skipped
    with suppress(InputError, NotApplicable):
        n_channels = len(read_json(signal)["names"])
    together = n_channels if "many_to_one" in settings.modes else 1
    span = settings.lookback + settings.delay + settings.horizon
    return 300 + 2.5 * 8e-6 * n_channels * together * span**2


def signal_options(settings: ForecastSettings) -> Options:
    used = ["features", "regions", "split"] + ["sub_bands"] * (settings.features != "none")
    used += ["conversation_only", "max_pause_seconds"] * settings.conversation_only
    return settings.only(*used)


def baseline_options(settings: ForecastSettings) -> Options:
    models = ["shift"] * ("shift" in settings.models)
    return settings.only(*_WINDOW_OPTIONS, "channels", "regions", "n_best") | {"models": models}


def network_options(settings: ForecastSettings) -> Options:
    shapes = [_SHAPES.get(model, model) for model in settings.networks]
    options = settings.only(*_WINDOW_OPTIONS, *shapes, "training", "alpha")
    return options | {"models": settings.networks}


def _results(study: Study) -> list[str]:
    settings = study.config.of(ForecastSettings)
    jobs = [f"{settings.preprocessing}-segments", "baselines"]
    jobs += ["networks"] * bool(settings.networks)
    return study.per_subject("forecast", *(f"forecast/{{}}/{name}.json" for name in jobs))


def _check(study: Study, recording: "Recording", good: list[str]) -> None:
    from ieeg_speech.signals.band_power import require_features

    settings, cleaning = study.config.of(ForecastSettings), study.config.cleaning
    names = require_features(recording, good, settings.features, settings.sub_bands.band, cleaning)
    for name in settings.channels:
        if name not in names:
            raise InputError(
                recording.path,
                f"it has no good brain channel named {name!r}.",
                f"correct forecast.channels, or leave it empty. The nearest are "
                f"{nearest(name, names)}.",
            )
    if settings.conversation_only and not study.dataset.has_words(recording.source):
        raise InputError(
            recording.path,
            "it has no transcript, and forecast.conversation_only needs one.",
            "point speech.words to it, or set forecast.conversation_only to false.",
        )


ANALYSIS = Analysis(
    TABLES,
    _results,
    ForecastSettings,
    uses_speech=lambda config: config.of(ForecastSettings).conversation_only,
    check=_check,
)
