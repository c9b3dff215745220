"""Memory of `combined` with its control, for simulated listeners of 100 channels and 10 minutes.

It counts what the job allocates, without the signals that it maps from disk.
"""

from null_brains import RATE, background  # isort: skip

import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from podcast import Podcast

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.load import load_inputs
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.store.results import save_results
from ieeg_speech.store.signal import Signal, save_signal

CHANNELS = [f"C{number}" for number in range(100)]


def write_subjects(folder: Path, count: int) -> None:
    heard, rng = Podcast(600), np.random.default_rng(0)
    for subject in range(count):
        run, speech = f"run-{subject}", {"words": heard.words, "phones": heard.lexicon_phones}
        save_results(folder / f"words-{subject}.json", speech, subject=str(subject), recording=run)
        data = background(rng, len(CHANNELS), heard.n_samples)
        data[0, 0] = np.nan  # Then pooling makes a copy, as it does of several runs.
        save_signal(folder / f"{subject}.npy", Signal(data, RATE, CHANNELS, {run: heard.n_samples}))


def peak_mb(folder: Path, count: int, settings: DecodingSettings) -> float:
    files = {
        "words": [f"{folder}/words-{subject}.json" for subject in range(count)],
        "signals": [f"{folder}/{subject}.npy" for subject in range(count)],
        **{name: [] for name in ("target", "envelopes", "spectrograms")},
    }
    tracemalloc.start()
    words, inputs, target = load_inputs(files, "syllables", settings, 2)
    problem = Problem(Trials.from_words(words, settings), inputs, target, "strict", settings, 0)
    decode(problem, "linear", explain=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        write_subjects(Path(name), 20)
        for count, limit in ((5, 512), (20, 512), (20, 2000)):
            peak = peak_mb(Path(name), count, DecodingSettings(combined_channels=limit))
            print(f"{count} subjects, combined_channels {limit}: {peak:.0f} MB", flush=True)
