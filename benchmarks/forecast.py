"""The window sampler on 38 hours x 114 channels, the window covariance, and forecasts of noise.

Needs 1.3 GB in the temporary folder.
"""

from timing import report, timed  # isort: skip

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from ieeg_speech.analyses.forecast.windows import Windows
from ieeg_speech.config.signals import SubBandSettings
from ieeg_speech.models.autoregression import window_moments
from ieeg_speech.signals.sub_bands import SubBandPower, Voltage
from ieeg_speech.store.signal import load_signal
from ieeg_speech.store.streamed import streamed

HOURS, CHANNELS, HOUR, BATCH = 38, 114, 20 * 3600, 1024
rng = np.random.default_rng(0)


def windows_of(data: np.ndarray, hours: int) -> Windows:
    """One file an hour, with the study's 100 steps to predict 20."""
    return Windows(data, HOUR * (np.arange(hours)[:, None] + [0, 1]), 100, 0, 20, 1, slice(None), 5)


def sampler_speed(data: np.ndarray) -> None:
    batches = windows_of(data, HOURS).batches(BATCH, rng)
    batch = next(batches)[0]
    assert batch.shape == (BATCH, 100, CHANNELS) and batch.flags.c_contiguous

    def sample() -> None:
        next(batches)

    # Means over an epoch's first batches, so that first touches of the mapped pages count.
    pairs = [(timed(sample)[0], timed(batch.copy)[0]) for _ in range(100)]
    sampling, copying = np.mean(pairs, axis=0)
    print(f"A batch takes {1000 * sampling:.1f} ms, and a copy of it {1000 * copying:.1f} ms.")
    report("Batch against copy", sampling / copying, 3, most=True)


def own_memory(data: np.ndarray, hours: int) -> int:
    """Peak bytes allocated beside the batch itself."""
    tracemalloc.start()
    past, future = next(windows_of(data, hours).batches(BATCH, rng))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - past.nbytes - future.nbytes


def covariance_speed(data: np.ndarray) -> None:
    """On ten minutes of 16 channels, which the plain way can still manage."""
    piece, segments = np.array(data[:12_000, :16]), np.array([[0, 12_000]])
    windows = Windows(piece, segments, 100, 0, 20, 1, slice(None), slice(None))

    def plain() -> np.ndarray:
        listed = np.hstack(windows.take(np.arange(len(windows))))
        return np.cov(listed.reshape(len(listed), -1).T, ddof=0, dtype=np.float32)

    slow, expected = timed(plain)
    fast, (_, found) = timed(lambda: window_moments(piece[:, None], segments, windows.span), 3)
    assert np.allclose(found.ravel(), expected.ravel(), atol=1e-4)
    report("Window covariance against numpy.cov", slow / fast, 5)


def memory_of_white_noise() -> None:
    """What each form of preprocessing adds by itself: the correlation of neighbouring bins."""
    voltage = Voltage(rng.normal(0, 1e-5, (8, 512 * 256)), 512, 50)
    for form in ("causal", "two_sided"):
        power = SubBandPower(
            [voltage], list("abcdefgh"), "average", form == "causal", SubBandSettings()
        )
        bins = power(voltage, np.arange(40, 5000) / 20)
        r = np.corrcoef(bins[:, 1:].ravel(), bins[:, :-1].ravel())[0, 1]
        print(f"White noise, {form}: r = {r:.3f} between neighbouring bins.")


def main() -> None:
    hours = (rng.random((HOUR, CHANNELS), np.float32).T for _ in range(HOURS))
    names, runs = [f"E{k}" for k in range(CHANNELS)], {f"run {k}": HOUR for k in range(HOURS)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "signal.npy")
        with streamed(path, hours, 20.0, names, runs):
            pass
        data = np.asarray(load_signal(path).data).T
        sampler_speed(data)
        one, every = own_memory(data, 1), own_memory(data, HOURS)
        print(f"The sampler's own memory is {one} bytes for 1 hour, and {every} for {HOURS}.")
        report(f"Memory for {HOURS} hours against 1", every / one, 1.1, most=True)
        covariance_speed(data)
    memory_of_white_noise()


if __name__ == "__main__":
    main()
