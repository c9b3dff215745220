"""The control for run, drift and position, on trials with a known content."""

import numpy as np
import pytest

from ieeg_speech.stats.order import order_control

WORDS = np.arange(6)
DESIGNS = {
    "random": lambda rng: [rng.permutation(WORDS.repeat(4)) for _ in range(2)],
    "pairs": lambda rng: [rng.permutation(WORDS.repeat(2)).repeat(2) for _ in range(2)],
    "blocks": lambda rng: [rng.permutation(WORDS).repeat(4) for _ in range(2)],
    "fixed": lambda rng: [np.tile(WORDS, 4)] * 2,
}


def trials(orders, rng, strength=0.0):
    """The arguments of `order_control`: noise, a random walk per run and a shared fading start."""
    labels = np.concatenate(orders)
    runs = np.repeat(np.arange(len(orders)), list(map(len, orders)))
    times = np.concatenate([3.0 * np.arange(len(order)) for order in orders])
    walks = np.vstack([rng.normal(size=(len(order), 40)).cumsum(axis=0) for order in orders])
    slow = walks / 2 + 3 * np.outer(1 / (1 + times / 5), rng.normal(size=40))
    return rng.normal(slow + strength * rng.normal(size=(6, 40))[labels]), labels, runs, times


@pytest.mark.parametrize("design", DESIGNS)
def test_drift_gives_even_p_values_and_words_on_top_of_it_small_ones(rng, design):
    def p(strength):
        return order_control(*trials(DESIGNS[design](rng), rng, strength), rng)[0]

    null = np.array([p(0) for _ in range(40)])
    assert (null <= 0.05).sum() <= 6 and 0.3 < null.mean() < 0.7
    assert p(1) < 0.01


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        ([[0] * 9, [1] * 9], "run"),
        ([WORDS.repeat(5)], "position in the run"),
        ([WORDS, np.delete(WORDS, 2), WORDS[1:], WORDS], "position in the run"),
    ],
)
def test_no_signal_passes_in_a_design_that_cannot_show_it(rng, orders, cause):
    assert order_control(*trials(orders, rng, strength=9), rng) == (1, cause)


def test_what_explains_the_labels_is_named(rng):
    features, labels, runs, times = trials(DESIGNS["blocks"](rng), rng)
    assert order_control(features, labels, runs, times, rng)[1] == "position in the run"
    noise = rng.normal(size=features.shape)
    assert order_control(noise, labels, runs, times, rng)[1] == "undetermined"
    labels = rng.integers(2, size=48) + 2 * runs
    assert order_control(noise + 3 * runs[:, None], labels, runs, times, rng)[1] == "run"


def test_units_offsets_and_flat_features_do_not_matter(rng):
    features, *design = trials(DESIGNS["random"](rng), rng)
    changed = np.c_[features * np.geomspace(1e-6, 1e6, 40) + 50, np.ones(48), design[1]]
    first, second = (
        order_control(x, *design, np.random.default_rng(0))[0] for x in (features, changed)
    )
    assert first == pytest.approx(second, abs=0.04)
    assert order_control(changed[:, -2:], *design, rng) == (1, "undetermined")
    with pytest.raises(ValueError, match="finite"):
        order_control(features * np.nan, *design, rng)
