"""What a release wrote and named still works. Each folder here was made by that commit.

Its models were fitted on a simulated run; the recording beside them is another one.
"""

import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from ieeg_speech import api
from ieeg_speech.config.load import merged, parse_yaml
from ieeg_speech.plan import publishing
from ieeg_speech.plan.start import open_study

RELEASES = [path.parent for path in Path(__file__).parent.glob("*/promises.yaml")]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def promised(release):
    return yaml.safe_load((release / "promises.yaml").read_text())


@pytest.fixture
def recording(release):
    return next(release.glob("sub-01/ieeg/*.vhdr"))


def test_its_whole_config_is_accepted_and_keeps_its_values(release):
    text, root = (release / "config.yaml").read_text(), {"bids_root": str(release)}
    now = open_study(parse_yaml(text, "") | root).config.without()
    assert merged(now, yaml.safe_load(text) | root) == now


def test_every_target_table_and_column_is_still_there(release, promised):
    study = open_study({"bids_root": str(release)})
    for analysis, tables in promised["tables"].items():
        for table, columns in tables.items():
            assert set(columns.split()) <= set(publishing.tables(study, analysis)[table]), table


def test_every_public_name_takes_the_same_arguments(promised):
    for name, arguments in promised["names"].items():
        assert name in api.__all__
        if old := arguments.split():
            now = inspect.signature(getattr(api, name)).parameters
            by_place = [p.name for p in now.values() if p.kind != p.KEYWORD_ONLY][: len(old)]
            assert by_place == old[: len(by_place)] and set(old) <= set(now)
            assert all(p.default is not p.empty for p in now.values() if p.name not in old)
    assert set(promised["signal"].split()) <= set(dir(api.Signal))


def test_its_table_opens(release):
    table = api.read_table(release / "keyword_words.tsv")
    assert set(table["word"]) == {"ja", "nee", "rest"} and set(table["subject"]) == {"01"}


def test_its_keyword_decoder_gives_the_same_predictions(release, recording):
    expected = pd.read_csv(release / "keywords_decoded.tsv", sep="\t", keep_default_na=False)
    # A caller may pass a whole study's config, with the sections of other analyses.
    for config in (None, {"decoding": {"folds": 3}}):
        decoded = api.apply_keyword_decoder(release / "keywords.npz", recording, config=config)
        pd.testing.assert_frame_equal(decoded[list(expected)], expected, False, atol=1e-4)


@pytest.mark.parametrize("model", ["linear", "compact"])
def test_its_reconstruction_model_gives_the_same_speech(release, recording, model):
    with np.load(release / "reconstructed.npz") as saved:
        expected = saved[model]
    decoded = api.reconstruct_speech(release / f"{model}.npz", recording).data
    assert np.nanstd(expected) > 0
    np.testing.assert_allclose(decoded, expected, atol=1e-3 * np.nanstd(expected))
