"""What the reconstruction analysis needs of a recording, judged from headers and sidecars."""

from ieeg_speech.analyses.reconstruction.channels import chosen_channels
from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.study import Study
from ieeg_speech.signals.band_power import require_band
from ieeg_speech.signals.cleaning import Cleaner


def check_reconstruction(study: Study, recording: Recording, good: list[str]) -> None:
    """Raises InputError."""
    config, settings = study.config, study.config.reconstruction
    if study.skip_reason("reconstruction", recording.source.subject):
        return
    channels, _ = chosen_channels([recording], [good], settings)
    if settings.features == "none":
        return
    if "linear" in settings.models:
        require_band(recording, config.band_power.band)
        Cleaner(recording, channels, config.cleaning)
    else:  # The networks learn their own reference and band.
        Cleaner(
            recording, channels, CleaningSettings(reference="none", notch=config.cleaning.notch)
        )
