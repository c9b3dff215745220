from ieeg_speech.analyses.toy.settings import ToySettings

from ieeg_speech.analyses.columns import shared
from ieeg_speech.analyses.declaration import Analysis


def features(study, subject):
    return study.features("toy", subject)


ANALYSIS = Analysis(
    tables={"toy": {**shared("subject channel"), "height": "The channel's chosen quantile."}},
    results=lambda study: study.per_subject("toy", "toy/{}.json"),
    settings=ToySettings,
    band_power=True,
    uses_speech=lambda config: False,
    skip=lambda study, runs: None if len(runs) > 1 else "A toy needs two runs.",
)
