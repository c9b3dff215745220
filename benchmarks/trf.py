"""Temporal response functions against mTRFpy and himalaya, and their memory. Simulated data."""

from timing import peak_gigabytes, report, timed  # isort: skip

import subprocess
import sys

import numpy as np
from scipy.signal import lfilter

from ieeg_speech.analyses.trf.analysis import fit_trf
from ieeg_speech.analyses.trf.fitting import cross_validate
from ieeg_speech.analyses.trf.settings import TrfSettings
from ieeg_speech.models.banded import BandedRidge
from ieeg_speech.models.lagged import Lagged, columns
from ieeg_speech.signals.frames import to_frames
from ieeg_speech.stimulus.spaces import Stimulus
from ieeg_speech.store.signal import Signal

RATE, FOLDS = 100, 5
rng = np.random.default_rng(0)


def study(samples: int, channels: int, sizes: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Smooth, correlated (features, samples), and channels that each follow one space of them."""
    features = lfilter([0.6], [1, -0.8], rng.standard_normal((sum(sizes), samples), np.float32))
    features = (0.9 * features + 0.4 * features[rng.permutation(len(features))]).astype(np.float32)
    signal, spaces = rng.standard_normal((channels, samples), np.float32), columns(sizes)
    for number, channel in enumerate(signal):
        own = features[spaces[number % len(spaces)]]
        driven = lfilter(np.hanning(15), 1, rng.normal(size=len(own)).astype(np.float32) @ own)
        channel += 0.3 * driven / driven.std()
    return features, signal


def one_space() -> None:
    from mtrf.model import TRF

    features, signal = study(600 * RATE, 99, [16])
    fold, penalties = np.arange(600 * RATE) * FOLDS // (600 * RATE), np.logspace(0, 6, 7)

    def ours() -> float:
        """Nested, as the workflow does it, and then the kernels of all folds."""
        lagged, spaces = Lagged(features, range(41)), columns([16 * 41])
        folds = [lagged.moments(signal, fold == k) for k in range(FOLDS)]
        BandedRidge(folds, spaces, penalties).fit()
        return float(cross_validate(folds, spaces, penalties).r[0].mean())

    trials = [np.array_split(data.T.astype(float), FOLDS) for data in (features, signal)]
    seconds, r = timed(ours, 2)
    peer, its_r = timed(
        lambda: TRF().train(*trials, RATE, 0, 0.4, list(penalties / RATE), k=FOLDS, verbose=False)
    )
    print(f"One space: {seconds:.2f} s, r = {r:.4f}; mTRFpy {peer:.1f} s, r = {max(its_r):.4f}")
    report("Against mTRFpy", peer / seconds, 8)


def _against_himalaya(seconds: int, draws: int) -> tuple[float, float]:
    """Its time over ours, and our held-out r over its. It `draws` the spaces' weights."""
    from himalaya.ridge import GroupRidgeCV

    sizes, n_samples = [1, 3, 12], seconds * RATE
    features, signal = study(n_samples, 99, sizes)
    lagged, spaces = Lagged(features, range(41)), columns([41 * size for size in sizes])
    fold, penalties = np.arange(n_samples) * FOLDS // n_samples, np.logspace(0, 6, 7)
    test, n_train = lagged.moments(signal, fold == FOLDS - 1), int((fold < FOLDS - 1).sum())

    def ours() -> np.ndarray:
        folds = [lagged.moments(signal, fold == k) for k in range(FOLDS - 1)]
        return BandedRidge(folds, spaces, penalties).fit()[0]

    def peer() -> np.ndarray:
        options = {"n_iter": draws, "alphas": penalties, "progress_bar": False}
        model = GroupRidgeCV("input", solver_params=options, cv=FOLDS - 1, random_state=0)
        design = lagged.design(0, n_train).T
        return np.asarray(model.fit([design[:, s] for s in spaces], signal[:, :n_train].T).coef_)

    (fast, weights), (slow, its_weights) = timed(ours, 2), timed(peer)
    r, its_r = (test.scores(each)[0].mean() for each in (weights, its_weights))
    print(f"{seconds} s of data: {fast:.2f} s, r = {r:.4f}; himalaya {slow:.1f} s, r = {its_r:.4f}")
    return slow / fast, r / its_r


def several_spaces() -> None:
    """A draw takes himalaya minutes at the full size, so its search is run on a shorter study."""
    for seconds, draws in ((600, 1), (60, 20)):
        speed, r = _against_himalaya(seconds, draws)
        report(f"Against himalaya with {draws} of its usual 100 draws", speed, 10)
        report("Held-out r over himalaya's", r, 1)


def an_hour() -> None:
    sizes = dict(zip(TrfSettings().spaces, [3, 4, 50, 3], strict=True))
    features, data = study(3600 * RATE, 128, list(sizes.values()))
    tracks = dict(
        zip(sizes, (to_frames(features[s], 4) for s in columns([*sizes.values()])), strict=True)
    )
    names = {space: [f"{space} {k}" for k in range(size)] for space, size in sizes.items()}
    signal = Signal(data, RATE, [f"C{k}" for k in range(len(data))], {"run": data.shape[1]})
    seconds, _ = timed(lambda: fit_trf(signal, Stimulus(tracks, names, RATE / 4, 4, [])))
    report(
        f"An hour of 128 channels and 60 features, in {seconds:.0f} s",
        peak_gigabytes(),
        2,
        " GB",
        most=True,
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        globals()[sys.argv[1]]()
    else:
        for part in (one_space, several_spaces, an_hour):  # Each has its own peak of memory.
            subprocess.run([sys.executable, __file__, part.__name__], check=True)
