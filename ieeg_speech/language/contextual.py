"""Contextual embeddings: one vector per spoken word, however the tokenizer splits it."""

from pathlib import Path

import numpy as np
import torch
from transformers import AutoModel, AutoTokenizer
from transformers.utils import logging

from ieeg_speech.errors import InputError
from ieeg_speech.progress import progress

_TOKENS_AT_ONCE = 2048


class ContextualModel:
    """A BERT-like model in a local folder. A vector is the sum of its last `layers` layers."""

    def __init__(self, folder: Path, layers: int = 4) -> None:
        logging.set_verbosity_error()
        logging.disable_progress_bar()
        try:
            self._tokenizer = AutoTokenizer.from_pretrained(folder, local_files_only=True)
            self._model, loading = AutoModel.from_pretrained(
                folder, local_files_only=True, use_safetensors=True, output_loading_info=True
            )
            # transformers would fill missing weights with random ones.
            if missing := [key for key in loading["missing_keys"] if "pooler" not in key]:
                raise ValueError(f"it lacks weights such as {missing[0]}")
            if len(self._tokenizer) <= len(self._tokenizer.all_special_tokens):
                raise ValueError("it lacks the tokenizer's vocabulary")
        except Exception as error:  # Each missing or damaged file has an error of its own.
            raise InputError(
                folder,
                f"it cannot be loaded as a language model ({str(error).splitlines()[0]}).",
                "name a folder with config.json, the tokenizer's files and model.safetensors. "
                "Pickled .bin weights are not read.",
            ) from error
        self._model.to("cuda" if torch.cuda.is_available() else "cpu").eval()
        self._layers = layers
        # RoBERTa keeps two of its positions for itself.
        positions = getattr(self._model.config, "max_position_embeddings", 514) - 2
        self._limit = min(self._tokenizer.model_max_length, positions)

    def embed(self, sentences: list[list[str]]) -> np.ndarray:
        """(words, dimensions) for all words in order: the mean of each word's pieces.

        A sentence over the model's limit is read in overlapping windows, and a piece counts most
        where it has context on both sides.
        """
        sentences = [[self._visible(word) for word in sentence] for sentence in sentences]
        texts = [" ".join(sentence) for sentence in sentences]
        windows = self._tokenizer(
            texts,
            truncation=True,
            max_length=self._limit,
            stride=self._limit // 3,
            return_overflowing_tokens=True,
            return_offsets_mapping=True,
        )
        first_word = np.cumsum([0, *map(len, sentences)])
        sums = np.zeros((first_word[-1], self._model.config.hidden_size))
        totals = np.zeros(first_word[-1])
        for batch in progress(_batches(windows["input_ids"]), "batches of sentences"):
            states = self._states([windows["input_ids"][window] for window in batch])
            for window, vectors in zip(batch, states, strict=True):
                at = windows["overflow_to_sample_mapping"][window]
                spans = windows["offset_mapping"][window]
                words, weights = _pieces(sentences[at], texts[at], spans)
                np.add.at(sums, first_word[at] + words, weights[:, None] * vectors[: len(spans)])
                np.add.at(totals, first_word[at] + words, weights)
        return (sums / totals[:, None]).astype(np.float32)

    def _visible(self, word: str) -> str:
        """A word that the tokenizer would drop without trace becomes its unknown-word token."""
        return word if self._tokenizer.tokenize(word) else self._tokenizer.unk_token

    @torch.no_grad()
    def _states(self, ids: list[list[int]]) -> np.ndarray:
        padded = torch.zeros((2, len(ids), max(map(len, ids))), dtype=torch.long)
        for row, sequence in enumerate(ids):
            padded[0, row, : len(sequence)] = torch.tensor(sequence)
            padded[1, row, : len(sequence)] = 1
        tokens, mask = padded.to(self._model.device)
        layers = self._model(tokens, attention_mask=mask, output_hidden_states=True).hidden_states
        return torch.stack(layers[-self._layers :]).sum(dim=0).float().cpu().numpy()


def _batches(ids: list[list[int]]) -> list[list[int]]:
    """Windows of similar length together, so that little is padding."""
    batches: list[list[int]] = []
    for window in sorted(range(len(ids)), key=lambda window: len(ids[window])):
        if not batches or (len(batches[-1]) + 1) * len(ids[window]) > _TOKENS_AT_ONCE:
            batches.append([])
        batches[-1].append(window)
    return batches


def _pieces(
    words: list[str], text: str, spans: list[tuple[int, int]]
) -> tuple[np.ndarray, np.ndarray]:
    """Each token's word, and its weight in that word's vector."""
    word_starts = np.cumsum([0, *(len(word) + 1 for word in words[:-1])])
    starts, stops = np.array(spans).T
    owner = np.maximum(np.searchsorted(word_starts, stops - 1, side="right") - 1, 0)
    # Punctuation would tell where in its sentence a word stands, so it counts only on its own.
    lettered = np.array([any(map(str.isalnum, text[start:stop])) for start, stop in spans])
    place = np.arange(len(spans))
    near_edge = np.minimum(place, place[::-1]) < len(spans) // 8
    is_cut = text[: starts[stops > starts].min()].strip() or text[stops.max() :].strip()
    weights = (stops > starts) * np.where(lettered, 1, 1e-9)
    return owner, weights * np.where(near_edge & bool(is_cut), 1e-3, 1)
