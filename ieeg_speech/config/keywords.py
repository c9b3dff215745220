"""Settings for the keywords analysis."""

from ieeg_speech.config.section import Analysis


class KeywordSettings(Analysis):
    pass
