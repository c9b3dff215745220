"""From a name in `decoding.models` to a decoder, and the length of the bins that it sees."""

from functools import partial

from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inference.cross_validation import Decoder
from ieeg_speech.models.custom import EstimatorDecoder, Recipe, is_network


def decoder_for(model: str, problem: Problem) -> tuple[Decoder, float]:
    """Any but `linear`."""
    settings, target, seconds = (
        problem.settings,
        problem.target,
        problem.settings.network_bin_seconds,
    )
    n_classes, width = len(target.classes), target.as_matrix().shape[1]
    if custom := settings.custom.get(model):
        recipe, n_channels = Recipe(custom), [*problem.channels.values()][-1].stop

        def built(bin_seconds: float) -> object:
            shapes = {"n_chans": n_channels, "n_times": problem.windows.n_bins(bin_seconds)}
            return recipe.build(**shapes, n_outputs=width, sfreq=1 / bin_seconds)

        if not is_network(built(seconds)):
            seconds = settings.linear_bin_seconds
            decoder = EstimatorDecoder(recipe, built(seconds), custom.flatten, n_classes)
            if not (target.classes or decoder.regresses):
                raise NotApplicable(f"`{model}` is a classifier, and this target is vectors.")
            return decoder, seconds

    from ieeg_speech.models.word_decoder import NetworkDecoder  # loads torch
    from ieeg_speech.models.word_networks import WORD_NETWORKS, Custom

    if custom:
        build = partial(Custom, recipe, 1 / seconds, width)
        return NetworkDecoder(build, custom.training, n_classes), seconds
    options = settings.cnn if model == "cnn" else settings.recurrent
    return NetworkDecoder(WORD_NETWORKS[model], options, n_classes), seconds
