"""Settings for the reconstruction analysis."""

from ieeg_speech.config.section import Analysis


class ReconstructionSettings(Analysis):
    pass
