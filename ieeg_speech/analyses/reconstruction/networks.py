"""Train and run a network on voltage that is read from disk, batch by batch."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import torch

from ieeg_speech.analyses.reconstruction.frames import Frames, Piece, segments_of
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.speech import Speech, output_weights
from ieeg_speech.device import device
from ieeg_speech.errors import NotApplicable
from ieeg_speech.models.compact import CompactNetwork
from ieeg_speech.models.densenet import DenseNet
from ieeg_speech.models.training import Batch, Batches, predict, train

NETWORKS: dict[str, type[CompactNetwork | DenseNet]] = {
    "compact": CompactNetwork,
    "densenet": DenseNet,
}
_DECODING_BATCH = 32


class VoltageNetwork:
    """Decodes a sequence at a time, with frames of context on either side that are not scored."""

    def __init__(
        self,
        name: str,
        shape: tuple[int, int],
        rate: float,
        hop: int,
        settings: ReconstructionSettings,
        seed: int = 0,
    ) -> None:
        """`shape` is the number of channels and of outputs."""
        torch.manual_seed(seed)
        self.network = NETWORKS[name](shape, rate, hop, getattr(settings, name), settings.causal)
        self._training = getattr(settings, name).training
        self._before, self._after = settings.context(rate)
        self._length = max(round(settings.sequence_seconds * rate), 2)
        self._scored = slice(self._before, self._before + self._length)

    def fit(
        self, brain: Frames, speech: Speech, training: np.ndarray, validation: np.ndarray, seed: int
    ) -> pd.DataFrame | None:
        """Maximise Pearson's r. Returns the training curves."""
        rng, size = np.random.default_rng(seed), self._training.batch_size
        starts = self._starts(training, brain, step=1)
        held_out = self._starts(validation, brain, step=self._length)
        per_epoch = size * -(-int(training.sum()) // (size * self._length))
        weights = torch.as_tensor(output_weights(speech.targets), device=device())
        # The loss must not depend on the speech's unit, which may be as small as a microvolt.
        seen = speech.values[training]
        spread = seen.std(axis=0, dtype=np.float64).astype(np.float32)
        true = (speech.values - seen.mean(axis=0)) / np.where(spread > 0, spread, 1)

        def batches(firsts: np.ndarray, size: int) -> Iterator[Batch]:
            for some in np.array_split(firsts, -(-len(firsts) // size)):
                voltage = self._voltage(brain, [(first, first + self._length) for first in some])
                yield voltage, true[some[:, None] + np.arange(self._length)]

        def loss(
            network: torch.nn.Module, voltage: torch.Tensor, true: torch.Tensor
        ) -> torch.Tensor:
            return 1 - _pearson(network(voltage)[:, self._scored], true) @ weights

        self.network.whitening.fit(_step_covariance(brain, training))
        return train(
            self.network,
            loss,
            lambda: batches(rng.choice(starts, per_epoch), size),
            lambda: batches(held_out, _DECODING_BATCH),
            self._training,
        )

    def predict(self, brain: Frames, frames: np.ndarray) -> np.ndarray:
        return self.joined(predict(self.network, self.sequences(brain, frames)), brain, frames)

    def sequences(self, brain: Frames, frames: np.ndarray) -> Batches:
        """Batches of voltage that cover the mask `frames`, in order."""
        pieces = list(brain.pieces(frames, self._length))
        groups = [pieces[k : k + _DECODING_BATCH] for k in range(0, len(pieces), _DECODING_BATCH)]
        return lambda: ((self._voltage(brain, group),) for group in groups)

    def joined(self, decoded: np.ndarray, brain: Frames, frames: np.ndarray) -> np.ndarray:
        """(frames in the mask, outputs) from the network's output for those `sequences`."""
        pairs = zip(decoded[:, self._scored], brain.pieces(frames, self._length), strict=True)
        return np.vstack([sequence[: stop - first] for sequence, (first, stop) in pairs])

    def n_parameters(self) -> int:
        return sum(parameter.numel() for parameter in self.network.parameters())

    def state(self) -> dict[str, np.ndarray]:
        return {name: value.numpy(force=True) for name, value in self.network.state_dict().items()}

    def restore(self, state: dict[str, np.ndarray]) -> None:
        self.network.load_state_dict(
            {name: torch.as_tensor(value) for name, value in state.items()}
        )

    def _starts(self, frames: np.ndarray, brain: Frames, step: int) -> np.ndarray:
        """First frames of the sequences that lie wholly within the mask `frames`."""
        spans = segments_of(frames, brain.runs)
        starts = [np.arange(first, stop - self._length + 1, step) for first, stop in spans]
        if not sum(map(len, starts)):
            raise NotApplicable("No network can train on segments shorter than `sequence_seconds`.")
        return np.concatenate(starts)

    def _voltage(self, brain: Frames, pieces: Sequence[Piece]) -> np.ndarray:
        """(pieces, channels, samples) with context. A short piece is filled up with NaN."""
        n_samples = (self._before + self._length + self._after) * brain.hop
        batch = np.full((len(pieces), len(brain.signal.names), n_samples), np.nan, np.float32)
        for row, piece in zip(batch, pieces, strict=True):
            samples = brain.read(piece, self._before, self._after)
            row[:, : samples.shape[1]] = samples
        return batch


def _pearson(decoded: torch.Tensor, true: torch.Tensor) -> torch.Tensor:
    """(outputs,) over all frames of a (batch, frames, outputs) batch."""
    decoded, true = (values - values.mean(dim=(0, 1)) for values in (decoded, true))
    variances = decoded.square().mean(dim=(0, 1)) * true.square().mean(dim=(0, 1))
    return (decoded * true).mean(dim=(0, 1)) / (variances + 1e-12).sqrt()


def _step_covariance(brain: Frames, frames: np.ndarray) -> np.ndarray:
    total = np.zeros((len(brain.signal.names),) * 2)
    for piece in brain.pieces(frames, 500):
        steps = np.diff(brain.read(piece).astype(np.float64))
        total += steps @ steps.T
    return np.asarray(total / (frames.sum() * brain.hop))
