"""The shapes of the networks, and the training loop that they share."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from ieeg_speech.config.section import Section


def _typed(value: Any) -> Any:
    """A config's scalars arrive as text, and no schema says which of a model's are numbers."""
    if isinstance(value, dict):
        return {_typed(key): _typed(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_typed, value))
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value):
        return int(value) if value.lstrip("-+").isdigit() else float(value)
    is_truth = isinstance(value, str) and value.lower() in ("true", "false")
    return value.lower() == "true" if is_truth else value


# An epoch of few words has few steps, and a decoder would be stopped before it starts to learn.
LEAST_STEPS = 100


class TrainingSettings(Section):
    epochs: PositiveInt = 50
    """Most passes over the training data."""
    patience: PositiveInt | None = 8
    """Stop after this many epochs without a better validation loss. Unset: keep the last epoch."""
    batch_size: PositiveInt = 16
    """Examples per step."""
    optimizer: Literal["adam", "sgd"] = "adam"
    """adam, or sgd with momentum 0.9."""
    learning_rate: PositiveFloat = 5e-4
    """Step size."""
    weight_decay: NonNegativeFloat = 0.0
    """L2 penalty."""
    clip: PositiveFloat | None = None
    """Clip each gradient value at this size."""


# These set the pace of learning, so early losses cannot tell which of their values is best.
OF_TRAINING = [*TrainingSettings.model_fields, "dropout"]


class SearchSettings(TrainingSettings):
    search: dict[str, list[Any]] = {}
    """{option: [values]}: every combination is tried inside each training fold."""
    trial_steps: PositiveInt | None = None
    """Of a search's architectures, only the best third goes on after the epoch that completes this
    many steps, and again after three times as many. Unset: all are trained to their end."""

    @model_validator(mode="after")
    def _searchable(self) -> Self:
        for option, values in self.search.items():
            if option not in type(self).model_fields.keys() - {"trial_steps"} or not values:
                raise ValueError(f"`search` needs options of this section with values: {option}")
            for value in values:
                self.changed({option: value})
        return self

    def changed(self, options: dict[str, Any]) -> Self:
        """One point of the search."""
        return self.model_validate(self.model_dump() | options | {"search": {}})


class NetworkSettings(SearchSettings):
    clip: PositiveFloat | None = 0.5
    """Clip each gradient value at this size."""
    dense: PositiveInt | None = 128
    """Units of the fully connected layer before the output. Unset: no such layer."""
    activation: Literal["relu", "tanh", "sigmoid"] = "relu"
    """Of that layer: relu, tanh or sigmoid."""
    dropout: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Share of units dropped before the dense layer, and between recurrent layers."""


class ConvolutionSettings(NetworkSettings):
    filters: tuple[PositiveInt, PositiveInt] = (16, 32)
    """Filters in the two layers."""
    kernel: PositiveInt = 6
    """Filter length in bins."""
    pool: PositiveInt = 2
    """Max-pooling size in bins."""
    readout: Literal["pooled", "flatten", "max"] = "pooled"
    """Means over time with learnt weights; every time step, as the thesis; or each filter's
    maximum."""


class RecurrentSettings(NetworkSettings):
    layers: PositiveInt = 2
    """Stacked recurrent layers."""
    trial_steps: PositiveInt | None = 50
    """Of a search's architectures, only the best third goes on after the epoch that completes this
    many steps, and again after three times as many. Unset: all are trained to their end."""
    hidden: PositiveInt = 50
    """Units per layer."""
    readout: Literal["pooled", "last"] = "pooled"
    """Means over time with learnt weights, or the last state, as the thesis, which forgets an early
    signal."""


class CustomSettings(Section):
    estimator: Any
    """A class, or a function that makes the model: package.module.Name, or path/to/file.py:Name."""
    options: Annotated[dict[str, Any], AfterValidator(_typed)] = {}
    """Its keyword arguments."""
    flatten: bool = True
    """An estimator gets trials x features, or with false, trials x channels x bins."""
    training: SearchSettings = SearchSettings(learning_rate=1e-3)
    """How a torch module is trained."""

    @field_validator("estimator")
    @classmethod
    def _importable(cls, given: Any) -> Any:
        """From a notebook, it can also be the model itself."""
        is_name = isinstance(given, str) and re.fullmatch(r"(\w+\.)+\w+|.+\.py:\w+", given)
        if not (is_name or callable(given) or hasattr(given, "fit")):
            raise ValueError("it must be package.module.Name, path/to/file.py:Name or a model")
        return given

    @property
    def file(self) -> str | None:
        return (
            self.estimator.rpartition(":")[0] or None if isinstance(self.estimator, str) else None
        )


class CompactSettings(Section):
    branches: PositiveInt = 8
    """Each has a spatial, a band-pass and a low-pass filter of its own."""
    band_pass_ms: PositiveFloat = 40.0
    """Length of the band-pass filters. 40 ms tells apart frequencies that are 25 Hz apart."""
    low_pass_ms: PositiveFloat = 100.0
    """Length of the low-pass filters."""
    dropout: float = Field(default=0.5, ge=0, lt=1)
    """Share of the branches that each training sequence lacks, so that each must work alone."""
    hidden: PositiveInt = 32
    """Width of the LSTM, in each direction."""
    training: TrainingSettings = TrainingSettings(
        epochs=60, patience=10, batch_size=8, learning_rate=0.01
    )
    """How it is trained."""


class DenseNetSettings(Section):
    filters: PositiveInt = 48
    """Filters in the first convolution, which reads the voltage."""
    blocks: PositiveInt = 3
    """Dense blocks of four layers each."""
    growth: PositiveInt = 16
    """Feature maps that each layer adds."""
    training: TrainingSettings = TrainingSettings(
        epochs=60, patience=10, batch_size=8, learning_rate=0.003
    )
    """How it is trained."""


class DilationSettings(Section):
    filters: PositiveInt = 32
    """Width of each layer."""
    kernel: Annotated[int, Field(ge=2)] = 2
    """Steps that each filter reads."""
    dilations: Annotated[list[PositiveInt], Field(min_length=1)] = [1, 2, 4, 8, 16, 32, 64, 128]
    """One residual block for each."""
