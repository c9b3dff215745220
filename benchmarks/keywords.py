"""Morlet power against MNE's, and the nested SVM search against plain scikit-learn.

python benchmarks/keywords.py [outer folds, 4 of 50 by default]
"""

from timing import REAL, report, timed  # isort: skip

import sys

import mne
import numpy as np
from scipy.signal import resample
from sklearn.svm import SVC

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.models.svm import LinearSVM, search_c, validation_trials
from ieeg_speech.signals.chunks import in_chunks
from ieeg_speech.signals.morlet import log_power
from ieeg_speech.stats.folds import repetition_folds

RATE, STEP = 2048.0, 20  # Both give every 20th sample, so that they can be compared exactly.
BAND = BandPowerSettings(band=(70, 170))
SEARCH_STEPS = 10


def our_power(signal: np.ndarray) -> np.ndarray:
    """As the workflow computes it, with the cost of overlapping chunks."""
    return in_chunks(
        lambda start, stop: signal[:, start:stop],
        signal.shape[1],
        RATE,
        RATE / STEP,
        lambda chunk, times: log_power(chunk, RATE, times, BAND),
    )


def mne_power(signal: np.ndarray) -> np.ndarray:
    power = mne.time_frequency.tfr_array_morlet(
        signal[None], RATE, np.arange(70.0, 171), output="power", decim=STEP
    )
    return np.log(power[0].mean(axis=1))


def morlet_speed() -> None:
    signal = np.random.default_rng(0).normal(size=(8, int(120 * RATE)))
    ours, theirs = timed(lambda: our_power(signal), 3)[0], timed(lambda: mne_power(signal))[0]
    print(f"8 channels x 120 s at {RATE:g} Hz: {ours:.2f} s, MNE {theirs:.1f} s")
    report("morlet against tfr_array_morlet", theirs / ours, 25)


def morlet_agreement() -> None:
    paths = sorted((REAL / "clinical-edf").glob("*.edf"))
    if not paths:
        print("morlet agreement: not measured; set IEEG_SPEECH_REAL_DATA")
    for path in paths:
        raw = mne.io.read_raw_edf(path, verbose="error")
        microvolts = 1e6 * raw.get_data()
        signal = resample(microvolts, round(raw.n_times * RATE / raw.info["sfreq"]), axis=1)
        inner = slice(64, -64)  # MNE pads with zeros and we reflect, so the ends differ.
        pairs = zip(our_power(signal)[:, inner], mne_power(signal)[:, inner], strict=True)
        r = np.array([np.corrcoef(ours, theirs)[0, 1] for ours, theirs in pairs])
        # DC inputs hold a constant between pulses. Their power is then zero, and its log is noise.
        is_dc = np.char.startswith(raw.ch_names, "DC")
        print(f"{path.name}: least r of {(~is_dc).sum()} electrodes {r[~is_dc].min():.6f}")
        if is_dc.any():
            print(f"  its {is_dc.sum()} DC inputs, which are not judged: r = {r[is_dc].round(4)}")
        report(f"morlet agreement on {path.name}", r[~is_dc].min(), 0.999, unit="")


def plain_fold(
    features: np.ndarray,
    labels: np.ndarray,
    train: np.ndarray,
    test: np.ndarray,
    outer_fold: int,
    gram: np.ndarray | None = None,
) -> np.ndarray:
    def predict(c: float, fitted_on: np.ndarray, asked: np.ndarray) -> np.ndarray:
        if gram is not None:
            model = SVC(C=c, kernel="precomputed")
            model.fit(gram[np.ix_(fitted_on, fitted_on)], labels[fitted_on])
            return np.asarray(model.predict(gram[np.ix_(asked, fitted_on)]))
        model = SVC(C=c, kernel="linear").fit(features[fitted_on], labels[fitted_on])
        return np.asarray(model.predict(features[asked]))

    held_out = validation_trials(labels[train], outer_fold)
    inner, validation = train[~held_out], train[held_out]

    def errors(c: float) -> int:
        return int((predict(c, inner, validation) != labels[validation]).sum())

    variance = features[train].var(axis=0).sum()
    return predict(search_c(errors, variance, SEARCH_STEPS, seed=0), train, test)


def nested_search(n_folds: int) -> None:
    rng, labels = np.random.default_rng(0), np.arange(750) % 15
    features = rng.normal(size=(750, 3200)) + 0.1 * rng.normal(size=(15, 3200))[labels]
    folds = repetition_folds(labels)
    splits = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k), k) for k in range(n_folds)]

    def on_gram_matrix() -> np.ndarray:
        svm = LinearSVM(features, labels, SEARCH_STEPS)
        return np.array(
            [svm.predict(train, test, svm.choose_c(train, k)) for train, test, k in splits]
        )

    def precomputed() -> list[np.ndarray]:
        gram = features @ features.T
        return [plain_fold(features, labels, *split, gram) for split in splits]

    fast, ours = timed(on_gram_matrix)
    slow, theirs = timed(lambda: np.array([plain_fold(features, labels, *s) for s in splits]))
    print(f"750 trials x 3200 features, {n_folds} of 50 folds: {fast:.2f} s, plain {slow:.1f} s")
    report("nested search against SVC(kernel='linear')", slow / fast, 15)
    print(f"against SVC(kernel='precomputed'), which it uses: {timed(precomputed)[0] / fast:.2f}x")
    report(f"same predictions, of {ours.size}", 100 * (ours == theirs).mean(), 100, unit="%")


if __name__ == "__main__":
    morlet_speed()
    morlet_agreement()
    nested_search(int(sys.argv[1]) if sys.argv[1:] else 4)
