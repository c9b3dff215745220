"""How often the alignment check raises an alarm, on five minutes of a podcast's real words."""

from null_brains import RATE, background, unit  # isort: skip

from collections.abc import Iterator

import numpy as np
from calibration_decoding import Row, podcast

from ieeg_speech.analyses.recordings.alignment import Run, check_alignment
from ieeg_speech.store.signal import Signal

CHANNELS, RESPONSIVE, SECONDS = 32, 4, 300
# The range of latencies, that of the offset's size (all in seconds), r, and the alarms wanted.
CASES = {
    "aligned": ((0.05, 0.15), (0, 0), 0.3, (0, 2)),
    "aligned, no response": ((0.05, 0.15), (0, 0), 0, (0, 2)),
    "aligned, weak": ((0.05, 0.15), (0, 0), 0.08, (0, 2)),
    "aligned, 300 ms early": ((-0.3, -0.3), (0, 0), 0.3, (0, 2)),
    "aligned, 300 ms late": ((0.3, 0.3), (0, 0), 0.3, (0, 2)),
    "off by 0.5 s": ((0.05, 0.15), (0.5, 0.5), 0.3, (95, 100)),
    "off by 0.5 to 30 s": ((0.05, 0.15), (0.5, 30), 0.3, (95, 100)),
}


def alarms(count: int = 100) -> Iterator[Row]:
    for number, (case, (latencies, sizes, r, (least, most))) in enumerate(CASES.items()):
        raised = 0
        for seed in range(count):
            rng = np.random.default_rng([number, seed])
            loudness = podcast(SECONDS, SECONDS * (seed % 6)).loudness
            data = background(rng, CHANNELS, len(loudness))
            response = unit(np.convolve(loudness, np.hanning(15), "same"))
            offset = rng.choice([-1, 1]) * rng.uniform(*sizes)
            for channel in data[:RESPONSIVE]:
                lag = round((rng.uniform(*latencies) + offset) * RATE)
                channel += r / np.sqrt(1 - r**2) * np.roll(response, lag)
            brain = Signal(data, RATE, [f"C{k}" for k in range(CHANNELS)], {"run": len(loudness)})
            run = Run("run", brain, brain.with_data(loudness[None], ["sound"]))
            raised += "warning" in set(check_alignment([run])["notes"]["level"])
        met = least <= 100 * raised / count <= most
        yield {"case": case, "alarms": raised, "of": count, "met": met}
