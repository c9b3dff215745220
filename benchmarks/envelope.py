"""The envelope test against ranking once and multiplying with the shuffles, side by side."""

from timing import report, timed  # isort: skip

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ieeg_speech.analyses.envelope.analysis import envelope_test
from ieeg_speech.analyses.envelope.settings import EnvelopeSettings
from ieeg_speech.stats.lagged import standard_ranks
from ieeg_speech.store.signal import Signal

CHANNELS, SAMPLES, BLOCK, REACH = 99, 180_000, 1000, 20
TOGETHER = 5
TIMED_SHUFFLES = 50  # Every plain shuffle costs the same, so the rest is scaled from these.

rng = np.random.default_rng(0)
data = rng.standard_normal((CHANNELS + 1, SAMPLES), dtype=np.float32)
runs = {"one": SAMPLES // 2, "two": SAMPLES // 2}
features = Signal(data[1:], 100.0, [str(k) for k in range(CHANNELS)], runs)
envelope = Signal(data[:1], 100.0, ["envelope"], runs)


def plain_shuffles(ranks: np.ndarray) -> None:
    lagged = sliding_window_view(np.pad(ranks[0], REACH), 2 * REACH + 1)
    blocks = np.ascontiguousarray(lagged).reshape(-1, BLOCK, 2 * REACH + 1)
    for _ in range(TIMED_SHUFFLES // TOGETHER):  # Shuffling the narrower side is the quicker.
        orders = np.column_stack([rng.permutation(len(blocks)) for _ in range(TOGETHER)])
        shuffled = blocks[orders[:, None], np.arange(BLOCK)[:, None]]
        np.abs(ranks[1:] @ shuffled.reshape(SAMPLES, -1)).max(axis=1)


ranking, ranks = timed(lambda: np.stack([standard_ranks(row) for row in data]))
per_shuffle = timed(lambda: plain_shuffles(ranks))[0] / TIMED_SHUFFLES
for n_shuffles, target in ((1000, 5), (10_000, 25)):
    settings = EnvelopeSettings(n_shuffles=n_shuffles)
    ours, _ = timed(lambda: envelope_test(features, envelope, settings), 2)  # noqa: B023
    plain = ranking + n_shuffles * per_shuffle
    report(f"{n_shuffles} shuffles, {ours:.1f} s against {plain:.0f} s", plain / ours, target)
