from ieeg_speech.analyses.declaration import Analysis
from ieeg_speech.analyses.decoding.declaration import foresee
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.sensitivity.settings import SensitivitySettings
from ieeg_speech.analyses.sensitivity.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.config.schema import Config


def _targets(config: Config) -> list[str]:
    return [*(config.of(SensitivitySettings).targets or config.of(DecodingSettings).targets)]


def results(study: Study) -> list[str]:
    files = (f"sensitivity/{{}}/{target}.json" for target in study.word_targets(["sensitivity"]))
    return study.per_subject("sensitivity", *files)


ANALYSIS = Analysis(
    TABLES,
    results,
    SensitivitySettings,
    built_on="decoding",
    band_power=True,
    foresee=foresee,
    word_targets=_targets,
)
