"""Settings for decoding words from the brain signal."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from ieeg_speech.config.compression import Compressor
from ieeg_speech.config.section import Analysis, Features, Probability, Section
from ieeg_speech.config.training import TrainingSettings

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
Activation = Literal["relu", "tanh", "sigmoid"]


class NetworkSettings(TrainingSettings):
    clip: PositiveFloat | None = 0.5
    """Clip each gradient value at this size."""
    dense: PositiveInt | None = 128
    """Units of the fully connected layer before the output. Unset: no such layer."""
    activation: Activation = "relu"
    """Of that layer: relu, tanh or sigmoid."""
    dropout: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Share of units dropped between layers."""
    search: dict[str, list[Any]] = {}
    """{option: [values]}: every combination is tried inside each training fold."""

    @model_validator(mode="after")
    def _searchable(self) -> Self:
        for option, values in self.search.items():
            if option not in type(self).model_fields or not values:
                raise ValueError(f"`search` needs options of this section with values: {option}")
            for value in values:
                self.changed({option: value})
        return self

    def changed(self, options: dict[str, Any]) -> Self:
        """One point of the search."""
        return self.model_validate(self.model_dump() | options | {"search": {}})


class ConvolutionSettings(NetworkSettings):
    filters: tuple[PositiveInt, PositiveInt] = (16, 32)
    """Filters in the two layers."""
    kernel: PositiveInt = 6
    """Filter length in bins."""
    pool: PositiveInt = 2
    """Max-pooling size in bins."""
    readout: Literal["flatten", "max"] = "flatten"
    """Keep every time step, or each filter's maximum."""


class RecurrentSettings(NetworkSettings):
    layers: PositiveInt = 2
    """Stacked recurrent layers."""
    hidden: PositiveInt = 50
    """Units per layer."""


class WindowSettings(Section):
    syllables: tuple[float, float] = (-0.1, 0.8)
    """Seconds from word onset, for `syllables` and `word`."""
    meaning: tuple[float, float] = (-0.5, 0.5)
    """Seconds from word onset, for all other targets."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(start >= stop for start, stop in (self.syllables, self.meaning)):
            raise ValueError("a window must be [start, stop]")
        return self


class DecodingSettings(Analysis):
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
    """Also decode from all subjects' channels together, on the words that all of them spoke."""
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
