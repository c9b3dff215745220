"""One study with the irregularities of real ones, through the whole workflow."""

import mne
import numpy as np
import pandas as pd
import pytest
import soundfile
from support import run_workflow

from ieeg_speech.simulate import lexicon, voice, writing
from ieeg_speech.simulate.reading import Reader, read_aloud, reading_voltage

# Sessions without a run entity, with different rates and channels. LA2 leads the sound by 100 ms.
RECORDINGS = {"sub-010/ses-a": (999.412, 6), "sub-010/ses-b": (512.0, 5), "sub-x": (600.0, 4)}
CONFIG = """\ufeff# Saved on Windows\r
bids_root: data\r
subjects: [010, x]\r
task: story\r
analyses: [envelope]\r
speech:\r
  audio: sourcedata/{stem}.wav\r
  words: sourcedata\\{stem}.csv\r
  sync: {event: 7}\r
envelope: {block_seconds: 5}\r
"""


def write_run(root, folder, rate, n_channels, rng):
    stem = f"{folder.replace('/', '_')}_task-story"
    words = read_aloud(lexicon.story(110, rng), rng)
    words.loc[:2, "word"] = ["NA", "=SUM(A1)<b>", "cafe\u0301"]
    sound = voice.speak(words, words["offset"].max() + 1, rng)
    voltage = reading_voltage(Reader(n_channels, {1: (-0.1, 2)}), words, sound, 2, 0, rate, rng)
    names = [*writing.shaft_names(n_channels), "EKG"]
    status = ["bad" if (name, folder[-1]) == ("LA4", "b") else "good" for name in names]
    channels = pd.DataFrame(
        {"name": names, "type": ["SEEG"] * n_channels + ["ECG"], "status": status}
    )
    events = pd.DataFrame(
        {"onset": [20, 2], "duration": [4, 0], "trial_type": ["BAD_pop", "go"], "value": [0, 7]}
    )
    voltage[:, int(20 * rate) : int(24 * rate)] *= 50
    path = root / folder / "ieeg" / f"{stem}_ieeg.vhdr"
    writing.write_recording(path, voltage, rate, channels, events)
    path.with_name(path.name.replace("story", "rest")).write_text("another task, never opened")
    if folder == "sub-x":  # As floats, with a stretch of NaN.
        raw = mne.io.read_raw(path, preload=True, verbose="error")
        raw[:, 18_000:19_000] = np.nan
        raw.export(path, overwrite=True, verbose="error")
    (root / "sourcedata").mkdir(exist_ok=True)
    soundfile.write(root / "sourcedata" / f"{stem}.FLAC", np.outer(sound, [1, 0.5]) + 0.1, 16_000)
    table = words[["word", "onset", "offset"]].rename(columns=str.upper)[::-1]
    table.to_csv(root / "sourcedata" / f"{stem}.csv", sep=";", decimal=",", encoding="utf-16")


def test_an_untidy_study_gives_the_planted_answer(tmp_path, rng):
    for folder, (rate, n_channels) in RECORDINGS.items():
        write_run(tmp_path / "data", folder, rate, n_channels, rng)
    run = run_workflow(tmp_path, CONFIG)
    envelope = run.table("envelope").set_index(["subject", "channel"])
    assert list(envelope.loc["010"].index) == ["LA1", "LA2", "LA3", "LA5"]
    for subject in ("010", "x"):
        assert envelope["significant"][subject, "LA2"]
        assert envelope["lag_ms"][subject, "LA2"] == pytest.approx(-100, abs=20)
    words = run.table("words").query("subject == 'x'")
    assert list(words["text"][:3]) == ["NA", "=SUM(A1)<b>", "café"]
    assert words["onset"].iloc[0] == 2.5
    assert not words["kept"][words["onset"].between(20, 23.9)].any()
    assert "<b>" not in run.page("sub-x")
