"""The words in passages of speech, by a Whisper model in a local folder."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from transformers import (
    LogitsProcessor,
    LogitsProcessorList,
    WhisperForConditionalGeneration,
    WhisperProcessor,
)

from ieeg_speech.errors import InputError
from ieeg_speech.language.passages import RATE, Passage
from ieeg_speech.language.pretrained import load_model
from ieeg_speech.progress import progress

_BATCH = 4  # passages; each takes 0.2 GB with whisper-small
_MOST_TOKENS = 220  # of a passage, as in Whisper's training
_LETTERS_PER_SECOND = 6, 30  # of speech: fewer means that some were skipped, and more a loop

Heard = list[tuple[str, float]]  # each word with its punctuation, and its probability


class _Confidence(LogitsProcessor):
    """Notes each step's highest probability. Asking `generate` for scores costs a gigabyte."""

    def __init__(self) -> None:
        self.steps: list[torch.Tensor] = []

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        self.steps.append(scores.softmax(dim=1).amax(dim=1))
        return scores


class Recogniser:
    """`language` is a two-letter code."""

    def __init__(self, folder: Path, language: str) -> None:
        what = "a Whisper model"
        self._tokenizer, self._model = load_model(folder, WhisperForConditionalGeneration, what)
        self._features = WhisperProcessor.from_pretrained(folder, local_files_only=True)
        known = getattr(self._model.generation_config, "lang_to_id", None)
        if f"<|{language}|>" not in (known or ["<|en|>"]):
            cause = f"this recogniser does not know the language {language!r}."
            raise InputError(folder, cause, "correct `language`, or name another Whisper model.")
        self._prompt = {"language": language, "task": "transcribe"} if known else {}

    def words(self, passages: list[tuple[Passage, np.ndarray]]) -> list[pd.DataFrame]:
        """`text` and `probability` of the words in each (passage, its samples)."""
        heard = self._heard(passages)
        return [pd.DataFrame(words, columns=["text", "probability"]) for words in heard]

    def language_of(self, sound: np.ndarray) -> str:
        """The code of the language that the model hears in (samples,) of one passage."""
        if not self._prompt:
            return "en"
        token = self._model.detect_language(self._spectrograms([sound]))[0]
        return str(self._tokenizer.decode([token])).strip("<|>")

    def _spectrograms(self, sounds: list[np.ndarray]) -> torch.Tensor:
        scaled = [sound / max(np.abs(sound).max(), 1e-30) for sound in sounds]
        features = self._features(scaled, sampling_rate=RATE, return_tensors="pt")
        return features["input_features"].to(self._model.device)

    def _heard(self, passages: list[tuple[Passage, np.ndarray]]) -> list[Heard]:
        heard: list[Heard] = []
        for first in progress(range(0, len(passages), _BATCH), "batches of speech recognised"):
            batch = passages[first : first + _BATCH]
            heard += self._transcribe([passage.samples(audio) for passage, audio in batch])
        for number, (passage, audio) in enumerate(passages):
            pace = sum(len(text) for text, _ in heard[number]) / np.diff(passage.speech).sum()
            slowest, fastest = _LETTERS_PER_SECOND
            if not slowest <= pace <= fastest and len(passage.speech) > 1:
                first_half, second_half = self._heard([(half, audio) for half in passage.halves()])
                heard[number] = first_half + second_half
            elif pace > 2 * fastest:
                heard[number] = []
        return heard

    @torch.no_grad()
    def _transcribe(self, sounds: list[np.ndarray]) -> list[Heard]:
        longest = max(map(len, sounds)) / RATE
        confidence = _Confidence()
        sequences = self._model.generate(
            self._spectrograms(sounds),
            max_new_tokens=min(round(12 * longest) + 10, _MOST_TOKENS),
            logits_processor=LogitsProcessorList([confidence]),
            return_timestamps=False,
            force_unique_generate_call=True,
            num_beams=1,
            **self._prompt,
        )
        tokens = sequences[:, -len(confidence.steps) :].tolist()
        return list(map(self._whole_words, tokens, torch.stack(confidence.steps, dim=1).tolist()))

    def _whole_words(self, tokens: list[int], probabilities: list[float]) -> Heard:
        """A word is as probable as its least probable token, leaving punctuation aside."""
        words: list[list[int]] = []
        least: list[float] = []
        for token, probability in zip(tokens, probabilities, strict=True):
            if token == self._tokenizer.eos_token_id:
                break
            piece = self._tokenizer.decode([token], skip_special_tokens=True)
            if piece.startswith(" ") or not words:
                words.append([])
                least.append(1.0)
            words[-1].append(token)
            if re.search(r"[\w\ufffd]", piece):
                least[-1] = min(least[-1], probability)
        texts = (self._tokenizer.decode(word, skip_special_tokens=True).strip() for word in words)
        return [(text, p) for text, p in zip(texts, least, strict=True) if re.search(r"\w", text)]
