"""Chosen combinations, shuffled labels, and the page that sets results out as the thesis does."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import planted
import pytest
from support import HOME

from ieeg_speech.analyses.decoding import declaration
from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.shuffled import on_shuffled_labels
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.analyses.decoding.verdicts import with_verdicts
from ieeg_speech.config.load import parse_yaml
from ieeg_speech.errors import InputError
from ieeg_speech.language.word_values import WordValues
from ieeg_speech.plan.schema import validate
from ieeg_speech.report.sections import thesis
from ieeg_speech.report.sections.decoding_methods import _networks
from ieeg_speech.report.sections.networks import by_network
from ieeg_speech.report.tables import Tables
from ieeg_speech.simulate import lexicon
from ieeg_speech.store.results import stacked


@pytest.fixture(scope="module")
def study():
    config = validate(parse_yaml((HOME / "examples" / "thesis-tables.yaml").read_text(), ""))
    return SimpleNamespace(config=config, work="work", subjects=lambda _: ["01", "02"])


def test_the_example_has_the_rows_of_the_thesiss_tables(study):
    jobs = pd.DataFrame(path.split("/")[2:] for path in declaration.decoder_results(study))
    jobs.columns = ["protocol", "subject", "input", "target", "model"]
    paper = jobs[jobs["protocol"] == "paper"]
    rows = paper["target"].value_counts().to_dict()
    assert rows == dict.fromkeys(study.config.decoding.targets, 5) | {"static": 3, "contextual": 3}
    assert set(paper.loc[paper["subject"] == "combined", "input"]) == {"lstm_ae"}
    assert len(jobs) == 3 * len(paper)  # with the strict one, and `linear` beside that


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        ("01 channels syllables cnn", {"filters": (16, 32), "readout": "flatten"}),
        ("01 lstm_ae syllables cnn", {"filters": (8, 16), "dropout": 0.15}),
        ("combined lstm_ae syllables cnn", {"filters": (16, 32)}),
        ("02 channels contextual lstm", {"hidden": 100, "dense": 192, "activation": "tanh"}),
        ("02 lstm_ae static_compressed lstm", {"hidden": 50, "dense": 50, "readout": "last"}),
        ("01 lstm_ae wordnet_clusters lstm", {"hidden": 20, "dense": 128, "activation": "relu"}),
        ("combined lstm_ae wordnet_clusters lstm", {"hidden": 50}),
    ],
)
def test_each_job_gets_the_network_of_the_thesis(study, job, expected):
    settings = DecodingSettings(**declaration.job_options(study, "paper", *job.split()))
    network = settings.cnn if job.endswith("cnn") else settings.recurrent
    assert {name: getattr(network, name) for name in expected} == expected
    assert settings.shuffled_labels


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"combinations": [{"targets": "static"}]}, "add it to decoding.targets"),
        ({"combinations": [{"inputs": "pca"}]}, "no combination has 'channels'"),
        ({"combinations": [{"network": {"hidden": 9}}]}, "'hidden', which cnn lacks"),
        ({"combinations": [{"network": {"kernel": 0}}]}, "kernel: Input should be greater"),
        ({"combinations": [{}, {"network": {"kernel": 3}}]}, "different networks"),
        ({"combinations": [{}, {"models": "linear", "network": {"dense": 3}}]}, "none of cnn"),
        ({"combinations": [{"subjects": "combined"}], "combined": False}, "combined is false"),
        ({"shuffled_labels": True}, "needs `paper`"),
    ],
)
def test_what_cannot_act_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        validate({"decoding": options})


def test_the_methods_give_what_was_searched_and_what_a_combination_fixed():
    settings = DecodingSettings(
        models=["gru"],
        recurrent={"search": {"hidden": [20, 100]}},
        combinations=[{"inputs": "channels"}, {"inputs": "pca", "network": {"hidden": 7}}],
    )
    rows = pd.DataFrame({"input": ["channels", "pca", "pca"], "model": ["gru", "gru", "linear"]})
    searched, fixed = by_network(settings, rows.assign(subject="01", target="syllables"))
    assert "20 or 100 units" in searched and "best third" in searched
    assert " 7 units" in fixed and "chose" not in fixed


def test_the_methods_say_for_whom_each_network_decoded_each_target():
    parts = [
        {"targets": target, "subjects": whose, "network": {"hidden": hidden}}
        for target, sizes in (("syllables", (20, 50)), ("static", (50, 20)))
        for whose, hidden in zip(("each", "combined"), sizes, strict=True)
    ]
    targets = ["syllables", "static"]
    settings = DecodingSettings(models="gru", inputs="pca", targets=targets, combinations=parts)
    rows = pd.DataFrame({"subject": ["01", "combined"] * 2, "target": np.repeat(targets, 2)})
    text = _networks(settings, Tables({"decoding": rows.assign(input="pca", model="gru")}))
    first = r"For syllable[^;]* single subjects; static[^;]* combined subjects, we used[^.]* 20 u"
    assert re.search(first, text)


@pytest.mark.slow
def test_the_page_shows_a_planted_meaning_that_shuffling_takes_away(tmp_path, rng):
    quick = {"batch_size": 64, "learning_rate": 0.01, "epochs": 8, "kernel": 3, "dense": 32}
    options = {"protocol": ["paper", "strict"], "targets": "static", "shuffled_labels": True}
    options |= {"folds": 2, "n_shifts": 50, "network_bin_seconds": 0.1, "cnn": quick}
    config = validate({"decoding": options})
    words = planted.spoken_words([lexicon.story(500, rng)], "01", rng)
    noise, kept = planted.unrelated_features(words, 8, rng), words[words["kept"]]
    inputs = {
        "01": planted.heard(
            words, planted.with_responses(noise, words, 2 * planted.meaning_of(words))
        )
    }
    trials, vectors = (
        Trials.from_words(words, config.decoding),
        WordValues(kept, planted.meaning_of(kept)),
    )
    parts = []
    for protocol in ("paper", "strict"):
        problem = Problem(trials, inputs, vectors, protocol, config.decoding, 0)
        found = decode(problem, "cnn", 0) | (
            on_shuffled_labels(problem, "cnn") if protocol == "paper" else {}
        )
        key = {"subject": "01", "input": "channels", "target": "static", "model": "cnn"}
        parts.append(
            {name: table.assign(**key, protocol=protocol) for name, table in found.items()}
        )
    frames = with_verdicts(stacked(parts), 0.05)
    (paper, strict), shuffled = (
        frames["decoding"]["score"],
        frames["decoding_shuffled"]["score"].item(),
    )
    assert paper > 0.3 and np.abs(shuffled) < 0.15

    frames["provenance"] = pd.DataFrame({"item": ["data"], "value": ["simulated"]})
    thesis.write(tmp_path / "thesis.html", Tables(frames), ["thesis"], config)
    page = (tmp_path / "thesis.html").read_text()
    assert "Table 17" in page and "Table 13" not in page
    assert re.search(f"{paper:.3f}<.*>{shuffled:.3f}<.*>{strict:.3f}<", page, re.DOTALL)
    assert "shuffled labels" in next(tmp_path.glob("figures/thesis/*.svg")).read_text()
