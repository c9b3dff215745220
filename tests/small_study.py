"""A simulated study that goes through the whole workflow in about a minute."""

from ieeg_speech.simulate.reading import Reader, simulate_reading

SMALL_CONFIG = {
    "analyses": ["envelope", "compression", "decoding", "transfer"],
    "speech": {"sync": {"channel": "MIC"}, "script": "sourcedata/reading.txt"},
    "compression": {"models": ["lstm_ae"], "units": 4, "hidden": 8, "training": {"epochs": 2}},
    "decoding": {"inputs": ["pca"], "models": ["linear"], "folds": 3, "by_region": True},
}


def simulate_small_study(root):
    """Subject 01 follows the speech, and subject 02 is noise with sound leaking into a channel."""
    followers = {0: (-0.1, 1.2), 5: (0.08, 1.0)}
    readers = {
        "01": Reader(n_channels=8, followers=followers, syllables=(1, 2, 3), noisy=(6,)),
        "02": Reader(n_channels=8, contaminated=(4,)),
    }
    return simulate_reading(root, readers, words_per_run=220, rate=512.0)


def differing_tables(first, second):
    names = [path.relative_to(first.folder) for path in first.folder.glob("results/tables/**/*.*")]
    assert len(names) > 20
    folders = first.folder, second.folder
    return [name for name in names if len({(one / name).read_bytes() for one in folders}) > 1]
