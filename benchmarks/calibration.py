"""How often the tests claim a finding in simulated data that holds none: calibration.py [N]"""

from timing import report  # isort: skip

import sys

import numpy as np
import pandas as pd
from scipy.stats import binom

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.verdicts import with_verdicts
from ieeg_speech.analyses.envelope import envelope_test
from ieeg_speech.config.decoding import DecodingSettings
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.signals.scaling import aligned, detrend
from ieeg_speech.signals.sound import speech_or_silence
from ieeg_speech.simulate import features, lexicon
from ieeg_speech.store.results import stacked
from ieeg_speech.store.signal import Signal

# The network trains in larger steps than by default, to keep hundreds of runs affordable.
SETTINGS = DecodingSettings(cnn={"batch_size": 64, "learning_rate": 2e-3, "patience": 3})  # type: ignore[arg-type]
NOMINAL = {
    "envelope test, any channel significant": 0.01,
    "strict, any of the four results below decoded": 0.05,
    "strict syllables linear, uncorrected p < 0.05": 0.05,
    "strict syllables cnn, uncorrected p < 0.05": 0.05,
    "strict vectors linear, uncorrected p < 0.05": 0.05,
    "strict categories linear, uncorrected p < 0.05": 0.05,
    "strict, word identity decoded as meaning": 0.05,
    "paper, syllables decoded": 0.05,
}
THESIS_RULE = "the thesis's rule: syllables above the majority class on a random split"


def chapters(rng: np.random.Generator) -> list[list[list[str]]]:
    """Topics change slowly, so that the labels drift as the signal does."""
    texts = [lexicon.story(250, rng) for _ in range(2)]
    return [sorted(text, key=lambda line: lexicon.CATEGORY[line[-1]]) for text in texts]


def one_simulation(seed: int) -> list[bool]:
    rng = np.random.default_rng(seed)
    words = features.spoken_words(chapters(rng), "01", rng)
    noise = features.unrelated_features(words, 12, rng)
    runs = [[detrend(channel, "moving", 6000) for channel in run] for run in noise.by_run()]
    noise = noise.with_data(np.hstack(runs).astype(np.float32))
    tracks = {str(run): speech_or_silence(rows) for run, rows in words.groupby("recording")}
    envelopes = [
        Signal(t[None], noise.rate, ["speech"], {run: len(t)}) for run, t in tracks.items()
    ]
    envelope = envelope_test(noise, aligned(envelopes, noise), seed=seed, clip_sd=2)["envelope"]

    kept = words[words["kept"]]
    vectors = WordValues(kept, features.meaning_of(kept))
    numbers, names = pd.factorize(kept["word"].map(lexicon.CATEGORY))
    categories = WordValues(kept, numbers, list(names))
    trials = Trials.from_words(words, SETTINGS)

    def run(signal: Signal, protocol: str, *cases: tuple[WordValues | None, str]) -> pd.DataFrame:
        parts = []
        for number, (target, model) in enumerate(cases):
            problem = Problem(trials, {"01": Input(signal, 2)}, target, protocol, SETTINGS, seed)
            key = {"subject": "01", "input": "channels", "target": number, "model": model}
            parts.append(
                {n: t.assign(**key, protocol=protocol) for n, t in decode(problem, model).items()}
            )
        return with_verdicts(stacked(parts), SETTINGS.alpha)["decoding"]

    strict = run(
        noise,
        "strict",
        (None, "linear"),
        (None, "cnn"),
        (vectors, "linear"),
        (categories, "linear"),
    )
    coded = features.with_responses(noise, words, features.identity_of(words, 12, rng))
    identity = run(coded, "strict", (vectors, "linear"))
    paper = run(noise, "paper", (None, "linear"))
    return [
        envelope["significant"].any(),
        (strict["verdict"] == "decoded").any(),
        *(strict["p"] < 0.05),
        (identity["verdict"] == "decoded").any(),
        (paper["verdict"] == "decoded").any(),
        (paper["score"] > paper["chance"]).any(),
    ]


count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
*claims, by_thesis_rule = np.sum([one_simulation(seed) for seed in range(count)], axis=0)
for (name, level), claimed in zip(NOMINAL.items(), claims, strict=True):
    # The ceiling is the nominal level plus its binomial error (one-sided, 97.5%).
    report(
        f"{name} (nominal {level:.0%})",
        claimed,
        binom.ppf(0.975, count, level),
        f" of {count}",
        most=True,
    )
print(f"{THESIS_RULE}: {by_thesis_rule} of {count}")
