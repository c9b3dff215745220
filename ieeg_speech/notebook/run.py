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
from ieeg_speech.notebook.memory import Brain, features_of, open_brain, speech_of
from ieeg_speech.notebook.sound import Audio, sound_of
from ieeg_speech.plan.schema import validate
from ieeg_speech.stimulus.given import fewer_dimensions
from ieeg_speech.stimulus.spaces import Stimulus, describe
from ieeg_speech.store.signal import Signal

_FOR_A_STUDY = {
    "task",
    "regions",
    "protocol",
    "inputs",
    "targets",
    "models",
    "combined",
    "by_region",
}


class Run:
    """Attributes:
    settings: The analysis's section of `config`, with `options` laid over it.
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
    ) -> None:
        if unused := sorted(_FOR_A_STUDY & set(options)):
            raise InputError(unused[0], "only the workflow has this option.", "leave it out.")
        self.config = validate(merged(config, {analysis: options}), "options")
        os.environ["IEEG_SPEECH_DEVICE"] = self.config.device
        self.settings = getattr(self.config, analysis)
        is_voltage = isinstance(brain, mne.io.BaseRaw)
        method: Features = (self.settings.features or "stft") if is_voltage else "none"
        self.clip_sd = None if is_voltage and method == "none" else self.config.band_power.clip_sd
        self.recording = open_brain(brain, rate, self.config)
        self.speech = {} if words is None else speech_of(words, self.recording, self.config)
        self.signal, self.about = features_of(self.recording, method, self.config)
        self.about["notes"] = pd.concat([self.about["notes"], self.speech.get("notes")])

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
        envelope, bands = sound_of(audio, self.signal) if audio else (None, None)
        phones = self.speech.get("phones")
        return describe(words, self.signal, phones, envelope, bands, spaces, given, step), envelope

    def pretrained(self, kind: str) -> WordValues:
        (resource,) = resources_for(kind, self.config.embeddings, self.config.language)
        fetch(resource)
        return word_values(kind, self.speech["words"], resource.path, self.config.embeddings)
