"""Each built-in network in words, for the methods."""

from functools import partial
from typing import Any

import pandas as pd

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.config.networks import LEAST_STEPS, OF_TRAINING, ConvolutionSettings
from ieeg_speech.report.wording import listed

_READOUTS = {
    "pooled": "four means over time with learnt weights",
    "last": "the last state",
    "flatten": "every time step",
    "max": "each filter's maximum over time",
}
_NAMES = {"relu": "ReLU", "adam": "Adam", "sgd": "SGD with momentum 0.9"}
_TRAINING = {
    "learning_rate": "learning rate",
    "batch_size": "batch size",
    "dropout": "dropout",
    "weight_decay": "weight decay",
    "clip": "gradients clipped at",
}


def by_network(settings: DecodingSettings, results: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of decoding.tsv that each network gave, by its description."""
    decoders = {combined: settings.decoders(combined) for combined in (False, True)}

    def described(row: Any) -> str | None:
        options = decoders[row.subject == "combined"].get((row.target, row.input, row.model))
        return _architecture(row.model, options) + _training(options) if options else None

    groups = results.groupby(
        pd.Series(map(described, results.itertuples()), results.index, object), sort=False
    )
    return dict(list(groups))


def _values(options: Any, name: str) -> list[Any]:
    """All that a search tries, or else the one that is set."""
    tried = [options.changed({name: value}) for value in options.search.get(name, [])]
    return [getattr(one, name) for one in tried or [options]]


def _any(options: Any, name: str) -> str:
    def in_words(value: Any) -> str:
        if isinstance(value, tuple):
            return listed(value)
        return (
            f"{value or 0:g}"
            if not isinstance(value, str)
            else (_NAMES | _READOUTS).get(value, value)
        )

    return " or ".join(map(in_words, _values(options, name)))


def _architecture(model: str, options: Any) -> str:
    of = partial(_any, options)
    if isinstance(options, ConvolutionSettings):
        text = (
            f"a CNN of two layers ({of('filters')} filters of {of('kernel')} bins, max pooling "
            f"over {of('pool')}, ReLU)"
        )
    else:
        article = "a" if model == "gru" else "an"
        text = f"{article} {model.upper()} ({of('layers')} \u00d7 {of('hidden')} units)"
    text += f", read out as {of('readout')}"
    if any(_values(options, "dense")):
        text += f", then a dense layer of {of('dense')} units ({of('activation')})"
    return text + " and a linear output."


def _training(options: Any) -> str:
    of = partial(_any, options)
    used = (f"{words} {of(key)}" for key, words in _TRAINING.items() if any(_values(options, key)))
    epochs = f"{of('epochs')} epochs"
    if any(_values(options, "patience")):
        epochs = f"up to {epochs}, with a patience of {of('patience')} after {LEAST_STEPS} steps"
    text = f" It was trained by {of('optimizer')} ({', '.join(used)}) for {epochs}."
    if searched := {name for name, values in options.search.items() if len(values) > 1}:
        text += " Each training fold chose among these values by the validation loss."
    if searched - {*OF_TRAINING} and (first := options.trial_steps):
        text += f" Only the best third of the architectures went on after about {first} steps,"
        text += f" and again after {3 * first} and so on."
    return text
