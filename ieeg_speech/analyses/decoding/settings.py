from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from ieeg_speech.analyses.compression.settings import Compressor
from ieeg_speech.config.networks import ConvolutionSettings, RecurrentSettings
from ieeg_speech.config.section import Features, Probability, Section, Span, TaskSettings

Protocol = Literal["strict", "paper"]
TargetName = Literal[
    "syllables",
    "word",
    "static",
    "contextual",
    "static_compressed",
    "contextual_compressed",
    "static_clusters",
    "contextual_clusters",
    "wordnet_clusters",
]


class WindowSettings(Section):
    syllables: Span = (-0.1, 0.8)
    """Seconds from word onset, for `syllables` and `word`."""
    meaning: Span = (-0.5, 0.5)
    """Seconds from word onset, for all other targets."""


class DecodingSettings(TaskSettings):
    """Can a word's syllable count or meaning be read from the brain signal?"""

    features: Features = "stft"
    """stft, hilbert, morlet or none."""
    protocol: Protocol | list[Protocol] = "strict"
    """strict, paper or both. `paper` can score well without any brain signal: see docs/methods."""
    inputs: list[Literal["channels"] | Compressor] = ["channels", "pca"]
    """Any of channels, pca, ae, vae, lstm_ae, lstm_vae."""
    targets: list[TargetName] = ["syllables"]
    """syllables, word, wordnet_clusters; static or contextual, or + _compressed, _clusters."""
    models: list[Literal["linear", "cnn", "rnn", "gru", "lstm"]] = ["linear", "cnn"]
    """Any of linear, cnn, rnn, gru, lstm. Under `strict`, linear always runs beside a network."""
    combined: bool = True
    """Also decode from all subjects' channels together, on the words that most of them spoke."""
    combined_channels: PositiveInt = 512
    """With more in all, each subject gives an equal number of principal components instead."""
    folds: Annotated[int, Field(ge=2)] = 5
    """Cross-validation folds."""
    gap_seconds: NonNegativeFloat = 2.0
    """Time left unused between training and test windows under `strict`."""
    windows: WindowSettings = WindowSettings()
    """The fixed windows of `strict`."""
    linear_bin_seconds: PositiveFloat = 0.1
    """The linear model sees the mean of each such bin."""
    network_bin_seconds: PositiveFloat = 0.02
    """Networks see the mean of each such bin."""
    min_words: Annotated[int, Field(ge=30)] = 100
    """With fewer usable words, decoding is skipped."""
    n_shifts: PositiveInt = 1000
    """Most shifts of the labels against the signal in the null."""
    alpha: Probability = 0.05
    """Level of the tests behind a verdict, after correction over all results."""
    cnn: ConvolutionSettings = ConvolutionSettings(dropout=0.15, weight_decay=1e-5)
    """The `cnn` model."""
    recurrent: RecurrentSettings = RecurrentSettings(learning_rate=2e-3)
    """The `rnn`, `gru` and `lstm` models."""

    @property
    def protocols(self) -> list[Protocol]:
        return [self.protocol] if isinstance(self.protocol, str) else self.protocol
