import numpy as np
import pytest
from sklearn.decomposition import PCA as SklearnPCA
from support import as_signal, smooth_noise

from ieeg_speech.analyses.compression.analysis import compress, compression_analysis
from ieeg_speech.analyses.compression.settings import CompressionSettings
from ieeg_speech.models.pca import PCA

MODELS = ["pca", "ae", "vae", "lstm_ae", "lstm_vae"]
SMALL = {"units": 3, "hidden": 12, "gaussian_units": 16, "sequence_seconds": 0.2}
SETTINGS = CompressionSettings(**SMALL, training={"epochs": 12})


@pytest.fixture
def sources(rng):
    return smooth_noise(rng, (2, 8000))


@pytest.fixture
def mixed(rng, sources):
    return as_signal(rng.normal(size=(12, 2)) @ sources + 0.2 * rng.normal(size=(12, 8000)))


def test_pca_agrees_with_scikit_learn(mixed):
    data = mixed.data.T.astype(float)
    assert np.allclose(PCA.fit(data, 3).encode(data), SklearnPCA(3).fit_transform(data))


@pytest.mark.parametrize("model", MODELS)
def test_units_recover_planted_sources_in_time(mixed, sources, model):
    units, tables = compression_analysis(mixed, model, SETTINGS, None, seed=0)
    design = np.vstack([units.data, np.ones(8000)]).T
    unexplained = np.linalg.lstsq(design, sources.T)[1] / 8000
    assert (unexplained < 0.2).all()
    assert tables["compression"]["val_loss"][0] < 0.3


@pytest.mark.parametrize("model", MODELS)
def test_white_noise_keeps_no_more_than_its_share(rng, model):
    settings = CompressionSettings(**SMALL, training={"epochs": 3})
    _, tables = compression_analysis(
        as_signal(rng.normal(size=(12, 8000))), model, settings, None, 0
    )
    assert tables["compression"]["val_loss"][0] > 0.7  # 3 units hold a quarter of 12 channels


@pytest.mark.parametrize("model", ["pca", "lstm_vae"])
def test_held_out_samples_shape_nothing(mixed, model):
    settings, training = (
        CompressionSettings(**SMALL, training={"epochs": 2}),
        np.arange(8000) >= 2000,
    )
    before = compress(mixed, training, model, settings, 2, seed=0).units.data
    mixed.data[:, :2000] = 50 * mixed.data[::-1, :2000] + 9
    after = compress(mixed, training, model, settings, 2, seed=0).units.data
    assert np.allclose(before[:, 2020:], after[:, 2020:], atol=1e-6)


def test_the_kl_weight_shrinks_the_code(mixed):
    def size(kl_weight):
        settings = CompressionSettings(**SMALL, kl_weight=kl_weight, training={"epochs": 8})
        return compression_analysis(mixed, "vae", settings, None, 0)[0].data.std()

    assert size(20) < 0.5 * size(0)
