"""From real speech without a transcript to a report, and on through its correction."""

import os
import re
import subprocess
import sys

import pandas as pd
import pytest
import soundfile
import yaml
from support import HOME, MULTILINGUAL_BERT, WHISPER, Run, make_recording, needs, run_workflow

from ieeg_speech.language.matching import right_words
from ieeg_speech.simulate.writing import write_audio

RATE = 16_000


@pytest.fixture
def reading(real):
    needs(WHISPER.is_dir() and MULTILINGUAL_BERT.is_dir(), "whisper-tiny and multilingual BERT")
    audio, _ = soundfile.read(real / "dutch-reading" / "reading.flac", 100 * RATE)
    return audio, pd.read_csv(real / "dutch-reading" / "words.tsv", sep="\t").query("offset < 100")


def test_one_command_takes_speech_to_a_report_and_a_correction_takes_over(reading, tmp_path):
    audio, truth = reading
    soundfile.write(tmp_path / "speech.flac", audio, RATE)
    config = {
        "speech": {"recogniser": str(WHISPER)},
        "embeddings": {"contextual": str(MULTILINGUAL_BERT)},
        "contamination": {"enabled": False},
        "compression": {"models": ["pca"]},
        "decoding": {"inputs": ["pca"], "targets": ["contextual"]},
    }
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(config))

    def demo(*targets):
        flags = ["--speech", "speech.flac", "--out-dir", "out", "--configfile", "own.yaml"]
        done = subprocess.run(
            [sys.executable, "-m", "ieeg_speech", "demo", *flags, "--verbose", *targets],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(HOME)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr[-6000:]
        return Run(tmp_path / "out", 0, done.stdout + done.stderr)

    run = demo()
    words = run.table("words")
    ours, theirs = right_words(list(truth["word"]), list(words["word"])).T
    errors = words["onset"].to_numpy()[theirs] - 2 - truth["onset"].to_numpy()[ours]
    assert len(ours) > len(truth) / 2 and (abs(errors) < 0.0505).mean() > 0.8
    assert run.table("envelope").query("input == 'channels'")["significant"].sum() == 4
    assert run.table("decoding").query("target == 'contextual'")["verdict"].item() != "decoded"
    assert "nobody has corrected them" in run.page() and "whisper-tiny" in run.page()
    assert run.table("doubts")["rank"].is_monotonic_increasing

    (made,) = (run.folder / "results" / "textgrids").iterdir()
    corrected = run.folder / "simulated/sourcedata/sub-01" / f"{made.stem}_corrected.TextGrid"
    corrected.write_text(text := made.read_text().replace('"sleutel"', '"sleutels"'))
    run = demo("words")
    assert set(re.findall(r"rule (\w+):", run.output)) == {"word_table", "word_errors", "words"}
    assert run.table("word_errors")["substitutions"].item() == 1 and run.table("words_notes").empty
    assert "sleutels" in set(run.table("words")["word"]) and corrected.read_text() == text


def test_each_stimulus_is_transcribed_once_with_its_own_script(reading, real, tmp_path, rng):
    audio, truth = reading
    lines = (real / "dutch-reading" / "text.txt").read_text().splitlines()
    cuts = {"a": (3.4, 5.8, lines[1]), "b": (26.3, 28.3, lines[9])}
    shown = pd.DataFrame(
        {"onset": [3, 9, 15], "duration": 2, "stim_file": ["a.wav", "b.wav", "a.wav"]}
    )
    make_recording(tmp_path / "data", rng.normal(0, 20, (4, 20 * 512)), 512.0, events=shown)
    for name, (start, stop, text) in cuts.items():
        path = tmp_path / "data" / "stimuli" / f"{name}.wav"
        write_audio(path, audio[round(start * RATE) : round(stop * RATE)])
        path.with_suffix(".txt").write_text(text)
    speech = {"audio": "stim_file", "words": "auto", "script": "stim_file"}
    config = {"bids_root": "data", "speech": speech | {"recogniser": str(WHISPER)}}
    words = run_workflow(tmp_path, config, "words").table("words")
    expected = pd.concat(
        truth[truth["onset"].between(*cuts[name][:2])].assign(shift=onset - cuts[name][0])
        for onset, name in zip(shown["onset"], "aba", strict=True)
    )
    assert list(words["word"]) == list(expected["word"])
    assert (
        words["onset"] - (expected["onset"] + expected["shift"]).to_numpy()
    ).abs().median() < 0.03
    assert "off script" not in set(words["reason"]) and words["stimulus"].nunique() == 2
