"""The whole config."""

from collections.abc import Collection
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, NonNegativeInt, field_validator

from ieeg_speech.config.compression import CompressionSettings
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.config.envelope import EnvelopeSettings
from ieeg_speech.config.forecast import ForecastSettings
from ieeg_speech.config.inputs import RecordingSettings, SpeechSettings, WordSettings
from ieeg_speech.config.keywords import KeywordSettings
from ieeg_speech.config.reconstruction import ReconstructionSettings
from ieeg_speech.config.section import Section
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.config.trust import ContaminationSettings, SensitivitySettings, TimingSettings

AnalysisName = Literal[
    "envelope",
    "compression",
    "decoding",
    "timing",
    "sensitivity",
    "keywords",
    "reconstruction",
    "forecast",
]


class Config(Section):
    bids_root: str = "bids"
    """The dataset; only ever read. While this is unset and bids/ is empty, the demo runs."""
    results_dir: str = "results"
    """Tables, saved models, logs and intermediate files."""
    reports_dir: str = "reports"
    """The report starts at index.html in here."""
    analyses: list[AnalysisName] = ["envelope", "compression", "decoding", "timing"]
    """What `all` runs. Also: keywords, reconstruction, forecast, sensitivity."""
    subjects: Literal["all"] | list[str] = "all"
    """`all`, or a list of labels such as ["01", "02"]."""
    task: str | None = None
    """The BIDS task for every analysis that names none. Not needed when the dataset has one."""
    language: Annotated[str, Field(pattern="^[a-z]{2,3}([-_][A-Za-z]+)?$")] = "nl"
    """Of the speech, as a lower-case code: nl, en, ..."""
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
    contamination: ContaminationSettings = ContaminationSettings()
    """Does the sound leak into the electrodes?"""
    embeddings: EmbeddingSettings = EmbeddingSettings()
    """Word meaning. Nothing is downloaded until a decoding target needs it."""
    envelope: EnvelopeSettings = EnvelopeSettings()
    """Which channels follow the sound envelope, and at what lag?"""
    compression: CompressionSettings = CompressionSettings()
    """Do a few learnt units keep what the channels carry?"""
    decoding: DecodingSettings = DecodingSettings()
    """Can a word's syllable count or meaning be read from the brain signal?"""
    timing: TimingSettings = TimingSettings()
    """When around a word, and in which channels? Uses the task and targets of `decoding`."""
    sensitivity: SensitivitySettings = SensitivitySettings()
    """How strong would a signal have to be for decoding to find it?"""
    keywords: KeywordSettings = KeywordSettings()
    """How well can a few command words be told apart, and is more data needed?"""
    reconstruction: ReconstructionSettings = ReconstructionSettings()
    """How much of the speech can be rebuilt, and from which contacts and frequencies?"""
    forecast: ForecastSettings = ForecastSettings()
    """How far ahead can a channel be predicted, and does a network beat linear regression?"""

    def targets_of(self, analyses: Collection[str]) -> list[str]:
        """The decoding targets that these analyses use."""
        used: dict[str, list[str]] = {
            "decoding": [*self.decoding.targets],
            "timing": [*self.decoding.targets, *self.encoded_embedding()],
            "sensitivity": [*(self.sensitivity.targets or self.decoding.targets)],
        }
        return list(dict.fromkeys(target for name in analyses for target in used.get(name, [])))

    def encoded_embedding(self) -> list[str]:
        """The embedding of the encoding models, in a list that is empty if there is none."""
        named = [self.timing.embedding, *(t.partition("_")[0] for t in self.decoding.targets)]
        return [name for name in named if name in ("static", "contextual")][:1]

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
