import numpy as np
import pytest
import torch

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.config.networks import RecurrentSettings
from ieeg_speech.models.word_decoder import NetworkDecoder
from ieeg_speech.models.word_networks import WORD_NETWORKS

pytestmark = pytest.mark.slow  # The first recurrent network compiles its cells.


def planted(rng, bins, count=240):
    labels = rng.normal(size=(count, 8)).astype(np.float32)
    windows = rng.normal(size=(count, 30, 100)).astype(np.float32)
    windows[:, :8, bins] += labels[:, :, None]
    return windows, np.ones((count, 100), bool), labels


@pytest.mark.parametrize(("model", "other"), [("rnn", "last"), ("cnn", "flatten")])
def test_the_default_readout_finds_a_brief_early_signal_better_than_the_thesiss(model, other, rng):
    windows, mask, labels = planted(rng, slice(12, 20))
    default, found = getattr(DecodingSettings(), "cnn" if model == "cnn" else "recurrent"), []
    for settings in (default, default.changed({"readout": other})):
        decoder = NetworkDecoder(WORD_NETWORKS[model], settings, 0)
        decoder.fit(windows, mask, labels, (np.arange(154), np.arange(154, 192)), 0, False)
        predicted = decoder.predict(windows[192:], mask[192:])
        found.append(np.corrcoef(predicted.ravel(), labels[192:].ravel())[0, 1])
    assert found[0] > max(0.6, found[1] + 0.1)


@pytest.mark.parametrize("trial_steps", [1, None])
def test_the_best_of_a_search_ends_exactly_as_it_would_alone(trial_steps, rng):
    windows, mask, labels = planted(rng, slice(None), 48)
    mask &= np.arange(100) >= rng.integers(70, 100, (48, 1))
    options = {"learning_rate": 0.01, "dropout": 0.2, "epochs": 5, "trial_steps": trial_steps}
    found, sizes = [], [1, 24, 2, 3]
    for _ in range(2):
        settings = RecurrentSettings(**options, search={"hidden": sizes})
        decoder = NetworkDecoder(WORD_NETWORKS["gru"], settings, 0)
        decoder.fit(windows, mask, labels, (np.arange(32), np.arange(32, 48)), 0, False)
        found.append((decoder.predict(windows, mask), decoder.curves))
        sizes = [int(decoder.curves["chosen"].iloc[0].removeprefix("hidden="))]
    assert np.array_equal(found[0][0], found[1][0])
    assert found[0][1].equals(found[1][1])


def test_halving_does_not_choose_among_options_that_show_only_later(rng):
    windows, mask, labels = planted(rng, slice(None), 96)
    search = {"epochs": [1, 12]}  # After one epoch the two are the same.
    settings = RecurrentSettings(hidden=8, learning_rate=2e-3, trial_steps=1, search=search)
    decoder = NetworkDecoder(WORD_NETWORKS["rnn"], settings, 0)
    decoder.fit(windows, mask, labels, (np.arange(64), np.arange(64, 96)), 0, False)
    assert set(decoder.curves["chosen"]) == {"epochs=12"}


@pytest.mark.parametrize("readout", ["pooled", "last"])
@pytest.mark.parametrize("model", ["rnn", "gru", "lstm"])
def test_padding_and_other_windows_do_not_change_what_a_recurrent_network_reads(model, readout):
    network = WORD_NETWORKS[model](3, 9, 2, RecurrentSettings(readout=readout))
    windows, padding = torch.randn(4, 3, 9), [4, 0, 8, 2]
    mask = torch.arange(9) >= torch.tensor(padding)[:, None]
    alone = [network(windows[[k], :, n:], mask[[k], n:]) for k, n in enumerate(padding)]
    assert torch.allclose(network(windows, mask), torch.cat(alone), atol=1e-6)
