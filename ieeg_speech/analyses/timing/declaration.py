from ieeg_speech.analyses.declaration import Analysis
from ieeg_speech.analyses.decoding.declaration import foresee
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.study import Study
from ieeg_speech.analyses.timing.settings import TimingSettings
from ieeg_speech.analyses.timing.tables import TABLES
from ieeg_speech.config.schema import Config


def _embedding(config: Config) -> list[str]:
    """That of the encoding models, in a list that is empty if there is none."""
    decoded = (target.partition("_")[0] for target in config.of(DecodingSettings).targets)
    named = [config.of(TimingSettings).embedding, *decoded]
    return [name for name in named if name in ("static", "contextual")][:1]


def _results(study: Study) -> list[str]:
    courses = [f"timing/{{}}/{target}.json" for target in study.word_targets(["decoding"])]
    encoding = [f"encoding/{{}}/{target}.json" for target in _embedding(study.config)]
    return study.per_subject("timing", *courses, *encoding)


ANALYSIS = Analysis(
    TABLES,
    _results,
    TimingSettings,
    runs="by default",
    built_on="decoding",
    band_power=True,
    foresee=foresee,
    word_targets=lambda config: [*config.of(DecodingSettings).targets, *_embedding(config)],
)
