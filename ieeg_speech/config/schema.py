"""The whole config."""

from collections.abc import Collection
from typing import Any, Literal, get_args

from pydantic import NonNegativeInt, field_validator

from ieeg_speech.config.compression import CompressionSettings
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.config.envelope import EnvelopeSettings
from ieeg_speech.config.forecast import ForecastSettings
from ieeg_speech.config.inputs import RecordingSettings, SpeechSettings, WordSettings
from ieeg_speech.config.keywords import KeywordSettings
from ieeg_speech.config.reconstruction import ReconstructionSettings
from ieeg_speech.config.section import Section
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings

AnalysisName = Literal[
    "envelope", "compression", "decoding", "keywords", "reconstruction", "forecast"
]


class Config(Section):
    bids_root: str = "bids"
    """The dataset; only ever read. While this is unset and bids/ is empty, the demo runs."""
    results_dir: str = "results"
    """Tables, saved models, logs and intermediate files."""
    reports_dir: str = "reports"
    """The report starts at index.html in here."""
    analyses: list[AnalysisName] = ["envelope", "compression", "decoding"]
    """What `all` runs. Also: keywords, reconstruction, forecast, sensitivity."""
    subjects: Literal["all"] | list[str] = "all"
    """`all`, or a list of labels such as ["01", "02"]."""
    task: str | None = None
    """The BIDS task for every analysis that names none. Not needed when the dataset has one."""
    language: str = "nl"
    """Of the speech: nl, en, ..."""
    seed: NonNegativeInt = 0
    """One seed for everything."""
    skip_failed: bool = False
    """Leave out subjects whose jobs failed in the last run, and name them in the report."""
    recordings: RecordingSettings = RecordingSettings()
    """Which recordings and channels are used."""
    speech: SpeechSettings = SpeechSettings()
    """Where the audio and the words are, and how they line up with the recording."""
    words: WordSettings = WordSettings()
    """The word table."""
    cleaning: CleaningSettings = CleaningSettings()
    """From raw voltage to clean voltage."""
    band_power: BandPowerSettings = BandPowerSettings()
    """From clean voltage to features."""
    envelope: EnvelopeSettings = EnvelopeSettings()
    """Which channels follow the sound envelope, and at what lag?"""
    compression: CompressionSettings = CompressionSettings()
    """Do a few learnt units keep what the channels carry?"""
    decoding: DecodingSettings = DecodingSettings()
    """Can a word's syllable count or meaning be read from the brain signal?"""
    keywords: KeywordSettings = KeywordSettings()
    """How well can a few command words be told apart, and is more data needed?"""
    reconstruction: ReconstructionSettings = ReconstructionSettings()
    """How much of the speech can be rebuilt, and from which contacts and frequencies?"""
    forecast: ForecastSettings = ForecastSettings()
    """How far ahead can a channel be predicted, and does a network beat linear regression?"""

    def requested(self, targets: Collection[str]) -> list[str]:
        """The analyses that a run with these Snakemake targets needs."""
        named = [name for name in (*get_args(AnalysisName), "words") if name in targets]
        only_named = named and len(named) == len(targets)
        # Those that share a table with a named one stay in, so that its rows do not come and go.
        sharing = ["compression"] * ("envelope" in named and "compression" in self.analyses)
        return list(dict.fromkeys([*named, *(sharing if only_named else self.analyses)]))

    @field_validator("subjects", mode="before")
    @classmethod
    def _bare_labels(cls, subjects: Any) -> Any:
        if subjects == "all":
            return subjects
        listed = subjects if isinstance(subjects, list) else [subjects]
        return [str(label).removeprefix("sub-") for label in listed]
