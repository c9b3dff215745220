"""One run in memory, with what an analysis needs of it."""

import os
from collections.abc import Sequence
from typing import Any

import mne
import pandas as pd

from ieeg_speech.analyses.meaning.embed import word_values
from ieeg_speech.config.load import merged
from ieeg_speech.config.section import Features
from ieeg_speech.config.stimulus import PRETRAINED
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.resources import fetch, resources_for
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.notebook.left_out import left_out
from ieeg_speech.notebook.memory import Brain, features_of, open_brain, speech_of
from ieeg_speech.notebook.options import require_effect
from ieeg_speech.notebook.sound import Audio, sound_of
from ieeg_speech.plan.schema import validate
from ieeg_speech.stimulus.given import fewer_dimensions
from ieeg_speech.stimulus.spaces import Stimulus, describe
from ieeg_speech.store.signal import Signal


class Run:
    """Attributes:
    settings: The analysis's section of `config`, with `options` and the call's own
        `arguments` laid over it.
    signal: The features.
    speech: The tables `words` and `phones`, if words were given.
    about: The tables `channels` and `notes`.
    """

    def __init__(
        self,
        analysis: str,
        brain: Brain,
        rate: float | None,
        words: pd.DataFrame | None,
        config: dict[str, Any],
        options: dict[str, Any],
        arguments: dict[str, Any],
        trials: pd.DataFrame | None = None,
    ) -> None:
        given = merged(config, {analysis: options})
        self.config = validate(merged(given, arguments), "options")
        if "language" in arguments and given.get("language") not in (None, arguments["language"]):
            raise InputError("language", "`config` gives another.", "leave it out of `config`.")
        os.environ["IEEG_SPEECH_DEVICE"] = self.config.device
        self.settings = getattr(self.config, analysis)
        is_raw = isinstance(brain, mne.io.BaseRaw)
        method: Features = (self.settings.features or "stft") if is_raw else "none"
        require_effect(
            given, analysis, is_raw=is_raw, is_voltage=method != "none", has_words=words is not None
        )
        self.clip_sd = None if is_raw and method == "none" else self.config.band_power.clip_sd
        self.recording = open_brain(brain, rate, trials, self.config)
        self.speech = {} if words is None else speech_of(words, self.recording, self.config)
        self.signal, self.about = features_of(self.recording, method, self.config)
        lost = left_out(self.recording, self.about["channels"], self.speech.get("words"))
        self.about["notes"] = pd.concat([self.about["notes"], self.speech.get("notes"), lost])

    def stimulus(
        self, audio: Audio | None, spaces: Sequence[str], step: int | None = None
    ) -> tuple[Stimulus, Signal | None]:
        """The spaces, and the envelope."""
        words, given = self.speech.get("words"), {}
        for space in spaces if words is not None else ():
            if space in PRETRAINED:
                made = self.pretrained(space)
                (reduced,) = fewer_dimensions([made.values], self.config.stimulus.dimensions)
                given[space] = WordValues(made.words, reduced)
        envelope, bands = (None, None) if audio is None else sound_of(audio, self.signal)
        phones = self.speech.get("phones")
        return describe(words, self.signal, phones, envelope, bands, spaces, given, step), envelope

    def pretrained(self, kind: str) -> WordValues:
        (resource,) = resources_for(kind, self.config.embeddings, self.config.language)
        fetch(resource)
        return word_values(kind, self.speech["words"], resource.path, self.config.embeddings)
