import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support import HOME, make_recording

from ieeg_speech.cli.main import main
from ieeg_speech.cli.run import read_configs
from ieeg_speech.config.load import parse_yaml
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.transcript import read_transcript
from ieeg_speech.plan.schema import validate
from ieeg_speech.simulate.reading import Reader, simulate_reading


@pytest.fixture
def dataset(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    root = tmp_path / "my data"
    simulate_reading(
        root, {"01": Reader(4, followers={1: (0.1, 2)})}, 1, words_per_run=40, rate=512
    )
    return root


def test_init_writes_a_config_that_passes_the_check(dataset, capsys):
    (dataset / "sourcedata" / "sub-01").rename(dataset / "stimuli")
    assert main(["init", str(dataset), "--slurm"]) == 0
    speech = validate(parse_yaml(Path("study.yaml").read_text(), "")).speech
    assert (speech.words, speech.sync.channel) == ("stimuli/{stem}.TextGrid", "MIC")
    assert Path("slurm/config.yaml").exists()
    assert main(["check", str(dataset), "--configfile", "study.yaml"]) == 0
    assert "envelope: can run\n  compression: can run\n  decoding: skipped. Too few" in (
        capsys.readouterr().out
    )
    assert main(["init", str(dataset)]) == 1


def test_init_notices_stored_features(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_recording(tmp_path / "bids", np.zeros((2, 640)), 64.0)
    assert main(["init"]) == 0
    assert validate(parse_yaml(Path("study.yaml").read_text(), "")).envelope.features == "none"


def test_check_fails_with_the_fix(dataset, capsys):
    assert main(["check", str(dataset)]) == 1
    assert "Fix: set speech.sync.event" in capsys.readouterr().out


def test_run_never_writes_into_the_dataset(dataset, capsys):
    assert main(["run", str(dataset), str(dataset / "out")]) == 1
    assert "only ever read" in capsys.readouterr().err and not (dataset / "out").exists()


@pytest.mark.slow
def test_a_flag_that_snakemake_refuses_is_explained_and_spares_the_last_log(dataset):
    (log := Path("out/.snakemake/console.log")).parent.mkdir(parents=True)
    log.write_text("running")
    command = [sys.executable, "-m", "ieeg_speech", "run", dataset, "out", "--cores", "eight"]
    environment = os.environ | {"PYTHONPATH": str(HOME)}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 1 and "must be integer" in done.stderr
    assert [path.read_text() for path in log.parent.glob("*.log")] == ["running"]


def test_a_run_does_not_start_on_a_full_disk(dataset, capsys, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=4096))
    assert main(["run", str(dataset), "out"]) == 1
    assert "out: the disk is full" in capsys.readouterr().err


def test_paths_in_a_config_count_from_where_the_command_is_given(dataset):
    Path("mine.yaml").write_text(
        "anatomy: {atlas: a.nii, atlas_labels: a.txt, column: my data}\n"
        "embeddings: {static: my data, contextual: an/id}\n"
        "decoding: {custom: {a: {estimator: 'own.py:Net'}, b: {estimator: sklearn.svm.SVC}}}"
    )
    assert read_configs([Path("mine.yaml")]) == {
        "anatomy": {
            "atlas": str(dataset.with_name("a.nii")),
            "atlas_labels": str(dataset.with_name("a.txt")),
            "column": "my data",
        },
        "embeddings": {"static": str(dataset), "contextual": "an/id"},
        "decoding": {
            "custom": {
                "a": {"estimator": f"{dataset.with_name('own.py')}:Net"},
                "b": {"estimator": "sklearn.svm.SVC"},
            }
        },
    }


def test_a_language_is_a_code_in_any_case():
    assert [validate({"language": code}).language for code in ("EN", "Nl-BE")] == ["en", "nl-BE"]
    with pytest.raises(InputError, match="en for English, not 'English'"):
        validate({"language": "English"})


def test_import_words_then_word_error_rate(tmp_path, capsys):
    def heard(name, text):
        words = [{"word": word, "start": k, "end": k + 0.5} for k, word in enumerate(text.split())]
        (tmp_path / name).write_text(json.dumps({"segments": [{"words": words}]}))
        return str(tmp_path / name)

    grid = tmp_path / "words.TextGrid"
    assert main(["import-words", heard("a.json", "De kat, die zat."), str(grid)]) == 0
    assert read_transcript(grid).words.values.tolist()[1] == ["kat,", 1, 1.5]
    assert main(["wer", str(grid), heard("b.json", "de rat die zat")]) == 0
    assert "word_error_rate\t0.25" in capsys.readouterr().out
    assert main(["import-words", heard("c.json", "anders"), str(grid)]) == 1
