"""Settings for the forecast analysis."""

from ieeg_speech.config.section import Analysis


class ForecastSettings(Analysis):
    pass
