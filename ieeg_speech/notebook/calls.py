"""Responses, TRFs and decoding for one run in memory.

`brain` is an MNE Raw of voltage, or a (channels, samples) array of band power at `rate` Hz. Times
are seconds from its first sample. `words` has a row per spoken word: `word`, `onset` and `offset`.
`audio` is (mono samples, rate) from that same moment. Other keywords are the options in the
analysis's section of the config, and `config` holds those of other sections that apply.
"""

from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.load import control_stimulus
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.targets import TargetSource, load_target
from ieeg_speech.analyses.decoding.verdicts import RESULT_KEY, with_verdicts
from ieeg_speech.analyses.responses import analysis as responses
from ieeg_speech.analyses.responses.events import choose_events, labelled_events
from ieeg_speech.analyses.trf import analysis as trf
from ieeg_speech.errors import InputError
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.notebook.arrays import Arrays, per_word
from ieeg_speech.notebook.memory import GIVEN_ROW, Brain, handed_over, unmasked
from ieeg_speech.notebook.run import Run
from ieeg_speech.notebook.sound import Audio
from ieeg_speech.stimulus.repeats import first_heard
from ieeg_speech.store.results import Results

_OWN_VECTORS, _OWN_MODEL = "vectors", "custom"


def measure_responses(
    brain: Brain,
    trials: pd.DataFrame | None = None,
    *,
    rate: float | None = None,
    config: dict[str, Any] | None = None,
    **options: Any,
) -> Results:
    """Which channels respond, and to which trials more? The main table is `responses`.

    Args:
        trials: `onset`, and optionally `duration` and `trial_type`. By default, the Raw's
            annotations. A word table serves too, with the word as the label; its events are the
            speech onsets if there are enough, and with events="words" every word.
    """
    are_words = trials is not None and "word" in trials and "trial_type" not in trials
    words, trials = (trials, None) if are_words else (None, trials)
    run = Run("responses", brain, rate, words, config or {}, options, {}, trials)
    rows = run.recording.usable_events[: 0 if are_words else None]
    listed = labelled_events(rows, run.recording.name, run.settings, "trials")
    events, kind = choose_events(listed, run.speech.get("words"), run.settings)
    found = responses.measure_responses(run.signal, events, run.settings, run.config.seed)
    if "responses" in found:
        found["responses"]["events"] = kind
    return handed_over(found, run.about)


def fit_trf(
    brain: Brain,
    words: pd.DataFrame | None = None,
    *,
    language: str | None = None,
    rate: float | None = None,
    audio: Audio | None = None,
    arrays: Arrays | None = None,
    config: dict[str, Any] | None = None,
    **options: Any,
) -> Results:
    """What does each channel encode beyond the other spaces? The main table is `trf`.

    Args:
        arrays: Your own spaces. {"whisper": (time x features, rate)} is the space array_whisper,
            and an array without a rate has a row per word. Unless `spaces` is given, they are
            added to the usual ones, or stand alone if there are no words and no audio.
    """
    if words is not None and not language:
        raise InputError("language", "the words need one.", 'pass language="en", for example.')
    arguments = {"language": language} if language else {}
    run = Run("trf", brain, rate, words, config or {}, options, arguments, arrays=arrays)
    spaces = run.spaces("spaces", alone=words is None and audio is None)
    settings = run.settings.model_copy(update={"spaces": spaces})
    stimulus, envelope = run.stimulus(audio, spaces, settings.samples_per_frame(run.signal.rate))
    places = first_heard(run.signal, run.speech.get("words"), envelope=envelope)
    found = trf.fit_trf(run.signal, stimulus, settings, run.config.seed, places)
    return handed_over(found, run.about)


def decode_words(
    brain: Brain,
    words: pd.DataFrame,
    target: str | np.ndarray | pd.DataFrame = "syllables",
    *,
    language: str,
    model: Any = "linear",
    rate: float | None = None,
    audio: Audio | None = None,
    arrays: Arrays | None = None,
    config: dict[str, Any] | None = None,
    **options: Any,
) -> Results:
    """Can the target be decoded, beyond the stimulus? The table `decoding` has the verdict.

    Args:
        target: A name as in decoding.targets, or (rows of `words`, dimensions) vectors of your
            own, with NaN for a word that has none.
        model: A name as in decoding.models, or a scikit-learn estimator, or a torch module or its
            class. See docs/decoders.md.
        arrays: Further spaces to control for, as for `fit_trf`.
    """
    chosen: dict[str, Any] = {"targets": [target] if isinstance(target, str) else []}
    if not isinstance(model, str):
        chosen["custom"], model = {_OWN_MODEL: {"estimator": model}}, _OWN_MODEL
    arguments = {"language": language, "decoding": chosen | {"models": [model]}}
    run = Run("decoding", brain, rate, words, config or {}, options, arguments, arrays=arrays)
    settings = run.settings.model_copy(update={"control_spaces": run.spaces("control_spaces")})
    name = [*settings.targets, _OWN_VECTORS][0]
    source = _named(run, name) if isinstance(target, str) else _vectors(run, target, words)
    stimulus = control_stimulus(
        lambda spaces: run.stimulus(audio, spaces)[0], name, run.speech["words"], settings
    )
    inputs = {"": Input(run.signal, stimulus, run.clip_sd)}
    problem = Problem.from_words(run.speech["words"], inputs, source, settings, run.config.seed)
    labels = dict(zip(RESULT_KEY, ["", "channels", name, model, "strict"], strict=True))
    found = decode(problem, model, max(settings.alpha, 0.05))
    found = with_verdicts({k: table.assign(**labels) for k, table in found.items()}, settings.alpha)
    return handed_over(found, run.about)


def _named(run: Run, name: str) -> TargetSource:
    if name in ("static", "contextual"):
        return run.pretrained(name)
    if name.startswith(("static", "contextual", "wordnet")):
        fix = "pass vectors of your own, or categories as column_<name>."
        raise InputError("target", f"only the workflow makes {name}.", fix)
    return load_target(name, [], run.speech)


def _vectors(run: Run, target: np.ndarray | pd.DataFrame, listed: pd.DataFrame) -> WordValues:
    if np.ndim(target) != 2 or np.shape(target)[1] < 2 or np.asarray(target).dtype.kind == "b":
        cause = f"it holds {np.asarray(target).dtype} in the shape {np.shape(target)}."
        raise InputError("target", cause, "give each word a vector, or use column_<name>.")
    vectors = per_word("target", target, listed, run.speech["words"])
    whole = np.isfinite(unmasked(target)).all(axis=1)[vectors.words[GIVEN_ROW].astype(int)]
    kept = whole & vectors.words["kept"].to_numpy(dtype=bool)
    return WordValues(vectors.words[kept], vectors.values[kept])
