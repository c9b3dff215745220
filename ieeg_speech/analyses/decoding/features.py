"""Each fold's windows, and the stimulus response in them. All caching for decoders is here."""

from collections.abc import Collection
from functools import cache, lru_cache

import numpy as np
from scipy import sparse

from ieeg_speech.analyses.decoding.inputs import Input, Scaled
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.windows import Windows
from ieeg_speech.models.response import Response, ResponseModel
from ieeg_speech.stimulus.spaces import Stimulus
from ieeg_speech.store.streamed import on_disk, release

_ALL = slice(None)
_BYTES_IN_MEMORY = 300e6


class Features:
    """Scales each subject's signal by a fold's training samples, and cuts the windows from it.

    Args:
        trials: All of them, also those without a window: they mark each fold's test samples.
        present: (subjects, windows) True where the subject has the word.

    Attributes:
        responses: Gives each subject's response to the stimulus by fold, fitted on first use.
    """

    def __init__(
        self,
        inputs: dict[str, Input],
        trials: Trials,
        windows: Windows,
        present: np.ndarray,
        folds: list[int],
        settings: DecodingSettings,
    ) -> None:
        self._inputs, self._windows, self._present = list(inputs.values()), windows, present
        self._settings = settings
        self._cuts: dict[tuple[int | None, float], tuple[np.ndarray, np.ndarray]] = {}

        @cache
        def scaled(fold: int) -> list[Scaled]:
            return [own.for_fold(trials, name, fold, settings) for name, own in inputs.items()]

        @cache
        def frame_means(bin_seconds: float) -> list[sparse.csr_array]:
            return [
                windows.frame_means(
                    row, own.stimulus.step, own.signal.rate, bin_seconds, own.frames
                )
                for row, own in enumerate(inputs.values())
            ]

        @cache
        def responses() -> list[dict[int, Response]]:
            found = []
            for own, *by_fold in zip(inputs.values(), *map(scaled, folds), strict=True):
                known = (one.training[:: own.stimulus.step].tobytes() for one in by_fold)
                model, grams = _design(own.stimulus, *known)
                fits = zip(folds, by_fold, grams, strict=True)
                found.append({fold: model.fit(one, one.training, gram) for fold, one, gram in fits})
            return found

        self._scaled, self._frame_means, self.responses = scaled, frame_means, responses

    def windows(self, fold: int | None, bin_seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """As `Windows.cut` gives them. Under `paper` there is no `fold`: all have the same."""
        if (fold, bin_seconds) not in self._cuts:
            signals = (o.for_paper() for o in self._inputs) if fold is None else self._scaled(fold)
            rates = [own.signal.rate for own in self._inputs]
            windows, mask = self._windows.cut(signals, rates, bin_seconds)
            if fold is not None and windows.nbytes * self._settings.folds > _BYTES_IN_MEMORY:
                if bin_seconds == self._settings.network_bin_seconds:  # read only twice
                    return windows, mask
                windows = on_disk(windows.swapaxes(1, 2)).swapaxes(1, 2)
            self._cuts[fold, bin_seconds] = windows, mask
        for windows, _ in self._cuts.values():
            release(windows)
        return self._cuts[fold, bin_seconds]

    def response(
        self,
        fold: int,
        bin_seconds: float,
        spaces: Collection[str],
        rows: np.ndarray | slice = _ALL,
    ) -> np.ndarray:
        """(rows, channels, bins): the part of a strict fold's windows that these spaces predict."""
        parts = []
        subjects = self.responses(), self._frame_means(bin_seconds), self._present
        for response, means, present in zip(*subjects, strict=True):
            if rows is not _ALL:
                means = means[np.arange(means.shape[0]).reshape(len(present), -1)[rows].ravel()]
            frames = response[fold](spaces, means.indices)
            parts.append((means @ frames).reshape(len(present[rows]), -1, frames.shape[1]))
            parts[-1][~present[rows]] = 0
        return (np.concatenate(parts, axis=2) if parts[1:] else parts[0]).swapaxes(1, 2)


@lru_cache(maxsize=64)
def _design(stimulus: Stimulus, *known: bytes) -> tuple[ResponseModel, np.ndarray]:
    """This takes longer than the fit, and regions and simulations fit many signals to it."""
    model = ResponseModel(stimulus)
    return model, model.grams(np.array([np.frombuffer(mask, bool) for mask in known]))
