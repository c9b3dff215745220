"""Small stand-ins for the pretrained resources, in their real formats, for the simulated lexicon.

They hold the lexicon's invented meaning and nothing about any real language.
"""

import bz2
import json
from pathlib import Path

import numpy as np
from safetensors.numpy import save_file

from ieeg_speech.simulate import lexicon
from ieeg_speech.simulate.layout import stand_in_paths

_WIDTH, _LAYERS = 64, 4


def write_stand_ins(folder: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    paths = stand_in_paths(folder)
    paths["static"].parent.mkdir(parents=True, exist_ok=True)
    _write_vectors(paths["static"], _vectors(100, rng))
    _write_bert(paths["contextual"], _vectors(_WIDTH, rng), rng)
    _write_wordnet(paths["wordnet"], paths["omw"])


def _vectors(size: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Meaning, a part of each word's own, and the shared direction that real embeddings have."""
    mixing = rng.normal(size=(lexicon.MEANING_DIMENSIONS, size)) / 3
    shared = 0.7 * rng.normal(size=size)
    return {
        word: shared + meaning @ mixing + 0.4 * rng.normal(size=size)
        for word, meaning in lexicon.meanings().items()
    }


def _write_vectors(path: Path, vectors: dict[str, np.ndarray]) -> None:
    """word2vec text. A few words are left out, as real vocabularies lack some."""
    kept = [word for number, word in enumerate(vectors) if number % 60]
    lines = [" ".join([word, *(f"{value:.4f}" for value in vectors[word])]) for word in kept]
    path.write_bytes(bz2.compress("\n".join([f"{len(kept)} 100", *lines, ""]).encode()))


def _write_bert(folder: Path, vectors: dict[str, np.ndarray], rng: np.random.Generator) -> None:
    """An untrained BERT, whose attention mixes a little of the sentence into each word."""
    letters = [prefix + letter for prefix in ("", "##") for letter in "abcdefghijklmnopqrstuvwxyz"]
    special = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]"]
    vocabulary = [*special, *letters, *lexicon.FUNCTION_WORDS, *vectors]
    table = [vectors.get(token, rng.normal(size=_WIDTH)) for token in vocabulary]
    weights = {
        "embeddings.word_embeddings.weight": np.array(table),
        "embeddings.position_embeddings.weight": 0.1 * rng.normal(size=(128, _WIDTH)),
        "embeddings.token_type_embeddings.weight": np.zeros((2, _WIDTH)),
    }
    dense = [f"attention.self.{part}" for part in ("query", "key", "value")]
    dense += ["attention.output.dense", "intermediate.dense", "output.dense"]
    norms = ["attention.output.LayerNorm", "output.LayerNorm"]
    in_layers = [f"encoder.layer.{k}.{name}" for k in range(_LAYERS) for name in dense + norms]
    for name in ["embeddings.LayerNorm", *in_layers]:
        matrix = 0.05 * rng.normal(size=(_WIDTH, _WIDTH))
        weights[f"{name}.weight"] = np.ones(_WIDTH) if name.endswith("Norm") else matrix
        weights[f"{name}.bias"] = np.zeros(_WIDTH)
    config = {
        "model_type": "bert",
        "vocab_size": len(vocabulary),
        "hidden_size": _WIDTH,
        "intermediate_size": _WIDTH,
        "num_hidden_layers": _LAYERS,
        "num_attention_heads": 4,
        "max_position_embeddings": 128,
    }
    folder.mkdir(exist_ok=True)
    as_float32 = {name: array.astype(np.float32) for name, array in weights.items()}
    save_file(as_float32, folder / "model.safetensors", {"format": "pt"})
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "vocab.txt").write_text("\n".join(vocabulary) + "\n")


def _write_wordnet(folder: Path, omw: Path) -> None:
    """Nouns only: entity, the categories, and their words. A synset's id is its byte offset."""
    categories = dict.fromkeys(lexicon.CATEGORY.values(), "entity")
    parents: dict[str, str | None] = {"entity": None, **categories, **lexicon.CATEGORY}
    data = "  1 Stand-in for WordNet 3.0 Copyright by nobody\n"
    offsets: dict[str, str] = {}
    for name, parent in parents.items():
        offsets[name] = f"{len(data):08d}"
        pointers = f"001 @ {offsets[parent]} n 0000" if parent else "000"
        data += f"{offsets[name]} 03 n 01 {name} 0 {pointers} | a stand-in\n"
    folder.mkdir(exist_ok=True)
    for part in ("noun", "verb", "adj", "adv"):
        for name in (f"data.{part}", f"index.{part}", f"{part}.exc", "cntlist.rev"):
            (folder / name).write_text("")
    (folder / "data.noun").write_text(data, newline="\n")
    (folder / "index.noun").write_text(
        "".join(f"{n} n 1 0 1 0 {offsets[n]}\n" for n in sorted(offsets))
    )
    lemmas = "".join(f"{offsets[word]}-n\tnld:lemma\t{word}\n" for word in lexicon.CATEGORY)
    omw.write_text(f"# Stand-in\tnld\n{lemmas}")
