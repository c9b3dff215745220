"""A model like GPT-2, with random weights and a short memory."""

import numpy as np
import pandas as pd
import pytest
import torch
from tokenizers import ByteLevelBPETokenizer
from transformers import GPT2Config, GPT2LMHeadModel, PreTrainedTokenizerFast

from ieeg_speech.analyses.meaning.embed import contextual_vectors
from ieeg_speech.errors import InputError
from ieeg_speech.language.contextual import ContextualModel

pytestmark = pytest.mark.xdist_group("embeddings")
TEXT = [
    "the",
    "cat",
    "sat",
    "on",
    "a",
    "mat",
    "while",
    "one",
    "dog",
    "ran",
    "past",
    "two",
    "old",
    "red",
    "barns",
]


@pytest.fixture(scope="module")
def gpt(tmp_path_factory):
    folder, pieces = tmp_path_factory.mktemp("gpt"), ByteLevelBPETokenizer()
    pieces.train_from_iterator([" ".join(TEXT)] * 3, special_tokens=["<s>"], show_progress=False)
    tokenizer = PreTrainedTokenizerFast(tokenizer_object=pieces._tokenizer, bos_token="<s>")
    sizes = {"n_positions": 32, "n_embd": 16, "n_layer": 3, "n_head": 2}
    torch.manual_seed(0)
    model = GPT2LMHeadModel(GPT2Config(vocab_size=len(tokenizer), **sizes)).eval()
    for part in (tokenizer, model):
        part.save_pretrained(folder)
    return folder, tokenizer, model


@pytest.mark.parametrize("layer", [0, 2, -1])
def test_a_layer_is_that_of_the_model_reading_on_across_sentences(gpt, layer):
    folder, tokenizer, model = gpt
    words = pd.DataFrame({"word": TEXT, "text": TEXT, "recording": "run", "kept": True})
    words = words.assign(position=words.index, sentence=words.index // 4)
    ids = torch.tensor([tokenizer("<s>" + " ".join(TEXT))["input_ids"]])
    expected = model(ids, output_hidden_states=True).hidden_states[layer][0, 1:].detach()
    assert np.allclose(contextual_vectors(words, folder, 4, layer).values, expected, atol=1e-5)


def test_no_word_knows_what_follows_also_past_the_length_limit(gpt, rng):
    model, words = ContextualModel(gpt[0]), list(rng.choice(TEXT, 100))
    whole, start = model.embed([words]), model.embed([words[:65]])
    assert model.causal and np.allclose(whole[:65], start, atol=1e-4)
    assert np.allclose(whole[:28], model.embed([words[:28]]), atol=1e-4)


def test_a_layer_that_the_model_lacks_is_refused(gpt):
    with pytest.raises(InputError, match="has 3 layers"):
        ContextualModel(gpt[0], layer=4)
