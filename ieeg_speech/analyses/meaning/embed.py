"""A vector for each kept word."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ieeg_speech.config.embeddings import EmbeddingSettings
from ieeg_speech.errors import NotApplicable
from ieeg_speech.inputs.word_vectors import read_word_vectors
from ieeg_speech.language.word_values import FEWEST_WORDS, WordValues, require_distinct_words
from ieeg_speech.models.pca import scaled_components
from ieeg_speech.store.results import Results, note

if TYPE_CHECKING:
    from ieeg_speech.language.contextual import ContextualModel


def word_values(
    kind: str, words: pd.DataFrame, path: Path, settings: EmbeddingSettings
) -> WordValues:
    """`static`, `contextual` or `surprisal`, from the resource at `path`."""
    if kind == "contextual":
        return contextual_vectors(words, path, settings.layers, settings.layer)
    return static_vectors(words, path) if kind == "static" else surprisals(words, path)


def static_vectors(words: pd.DataFrame, path: Path) -> WordValues:
    kept = words[words["kept"]]
    vectors = read_word_vectors(path, set(kept["word"]))
    known = known_words(kept, list(vectors), path.name)
    return WordValues(known, np.stack([vectors[word] for word in known["word"]]))


def contextual_vectors(
    words: pd.DataFrame, folder: Path, layers: int, layer: int | None = None
) -> WordValues:
    """The model reads whole sentences, stop words and slips included, as they were spoken.

    A causal model reads on from one into the next, through a whole run or trial.
    """
    from ieeg_speech.language.contextual import ContextualModel  # loads transformers

    kept = known_words(words[words["kept"]], list(words["word"]), folder.name)
    return _in_context(words, kept, ContextualModel(folder, layers, layer))


def contextual_layers(
    words: pd.DataFrame, folder: Path, dimensions: int, seed: int | None = None
) -> WordValues:
    """(words, layers, dimensions) principal components. With a `seed`, the model is untrained."""
    from ieeg_speech.language.contextual import ContextualModel  # loads transformers

    kept = known_words(words[words["kept"]], list(words["word"]), folder.name)
    model = ContextualModel(folder, layer="all", seed=seed)
    states = _in_context(words, kept, model).values.reshape(len(kept), -1, model.width)
    values = np.zeros((*states.shape[:2], min(dimensions, model.width)), np.float32)
    for layer in range(states.shape[1]):
        components = scaled_components(states[:, layer], dimensions)
        values[:, layer, : components.shape[1]] = components
    return WordValues(kept, values)


def _in_context(words: pd.DataFrame, kept: pd.DataFrame, model: "ContextualModel") -> WordValues:
    sentences = _passages(words, "presentation" if model.causal else "sentence")
    vectors = model.embed([list(rows["text"]) for rows in sentences])
    return WordValues(kept, vectors[pd.concat(sentences).index.get_indexer(kept.index)])


def surprisals(words: pd.DataFrame, folder: Path) -> WordValues:
    """Bits for every word, kept or not. The model starts anew with each run or trial."""
    from ieeg_speech.language.surprisal import SurprisalModel  # loads transformers

    bits = cache(SurprisalModel(folder).bits)  # Listeners hear the same texts.
    passages = _passages(words, "presentation")
    values = np.concatenate([bits(tuple(rows["text"])) for rows in passages])
    return WordValues(pd.concat(passages), values[:, None].astype(np.float32))


def _passages(words: pd.DataFrame, column: str) -> list[pd.DataFrame]:
    keys = words.reindex(columns=["recording", column])
    return [rows for _, rows in words.groupby([keys[k] for k in keys], sort=False, dropna=False)]


def known_words(kept: pd.DataFrame, known: list[str], resource: str) -> pd.DataFrame:
    rows = kept[kept["word"].isin(known)]
    require_distinct_words(kept)
    if rows["word"].nunique() < FEWEST_WORDS:
        raise NotApplicable(
            f"Too few words: {resource} knows {rows['word'].nunique()} of the "
            f"{kept['word'].nunique()} distinct kept words. Is it for this language?"
        )
    return rows


def coverage(words: pd.DataFrame, values: WordValues, resources: list[str]) -> Results:
    """How many kept words got a value, and a list of those that did not."""
    kept = words[words["kept"]]
    unknown = kept["word"][~values.look_up(kept)[1]]
    row = {
        "resource": " with ".join(resources),
        "stand_in": any(name.startswith("stand-in") for name in resources),
        "n_words": len(kept),
        "n_unknown": len(unknown),
        "dimensions": None if values.classes else values.values.shape[1],
    }
    results = {
        "meaning": pd.DataFrame([row]),
        "unknown_words": unknown.value_counts().reset_index(),
    }
    if len(unknown) > 0.2 * len(kept):
        text = (
            f"{len(unknown)} of {len(kept)} words are unknown to {row['resource']}, and left out."
        )
        results["notes"] = note("warning", text)
    return results
