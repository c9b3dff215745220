import numpy as np
import pytest
import torch

from ieeg_speech.config.networks import RecurrentSettings
from ieeg_speech.models.word_decoder import NetworkDecoder
from ieeg_speech.models.word_networks import WORD_NETWORKS


@pytest.mark.slow
def test_a_recurrent_network_finds_a_signal_early_in_a_long_window(rng):
    labels = rng.normal(size=(240, 8)).astype(np.float32)
    windows, mask = rng.normal(size=(240, 30, 100)).astype(np.float32), np.ones((240, 100), bool)
    windows[:, :8, :40] += labels[:, :, None]
    found = {}
    for readout in ("pooled", "last"):
        settings = RecurrentSettings(readout=readout)
        decoder = NetworkDecoder(WORD_NETWORKS["rnn"], settings, 0)
        decoder.fit(windows, mask, labels, (np.arange(154), np.arange(154, 192)), 0, False)
        predicted = decoder.predict(windows[192:], mask[192:])
        found[readout] = np.corrcoef(predicted.ravel(), labels[192:].ravel())[0, 1]
    assert found["pooled"] > 0.7 > 0.3 > found["last"]


@pytest.mark.parametrize("model", ["rnn", "gru", "lstm"])
def test_padding_does_not_change_what_a_recurrent_network_reads(model):
    network, windows = WORD_NETWORKS[model](3, 9, 2, RecurrentSettings()), torch.randn(2, 3, 9)
    mask = torch.arange(9) >= torch.tensor([[4], [0]])
    alone = network(windows[:1, :, 4:], mask[:1, 4:])
    assert torch.allclose(network(windows, mask)[:1], alone, atol=1e-6)
