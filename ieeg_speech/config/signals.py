"""Settings for cleaning and band power."""

from typing import Literal, Self

from pydantic import PositiveFloat, model_validator

from ieeg_speech.config.section import Section


class CleaningSettings(Section):
    detect_noisy: bool = True
    """Drop channels whose amplitude, line noise or spikes stand out from their type's."""
    noisy_ratio: PositiveFloat = 5.0
    """How many times the median channel's value counts as standing out."""
    reference: Literal["average", "bipolar", "laplacian", "none"] = "average"
    """`bipolar` and `laplacian` use neighbours along a shaft, found from names such as LA1, LA2."""
    notch: bool = True
    """Remove the line frequency and its harmonics."""


class BandPowerSettings(Section):
    band: tuple[PositiveFloat, PositiveFloat] = (60.0, 150.0)
    """Hz."""
    rate: PositiveFloat = 100.0
    """Samples per second of the band power."""
    stft_window: PositiveFloat = 0.1
    """Seconds in each Hann window of `stft`."""
    detrend: Literal["moving", "linear", "none"] = "moving"
    """`moving` is a fixed filter. `linear` fits a line to the whole run, test folds included."""
    detrend_seconds: PositiveFloat = 60.0
    """Width of the moving mean that `moving` subtracts."""
    clip_sd: PositiveFloat | None = 2.0
    """Clip band power at this many standard deviations. Unset: no clipping."""

    @model_validator(mode="after")
    def _rising_band(self) -> Self:
        if self.band[0] >= self.band[1]:
            raise ValueError("`band` must be [low, high]")
        return self
