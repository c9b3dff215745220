"""The forecast analysis as a user runs it."""

import numpy as np
import pandas as pd
from support import example_config, make_recording, run_workflow

from ieeg_speech.report.sections import forecast as section
from ieeg_speech.report.tables import Tables
from ieeg_speech.simulate import layout, writing
from ieeg_speech.store.textgrid import write_textgrid


def scores_on_test(run):
    return run.table("forecast").query("split == 'test'").set_index(["mode", "model"])


def test_real_ecog_power_with_all_six_models(real, tmp_path):
    config = example_config("ecog-grip-power-forecast", forecast={"training": {"epochs": 4}})
    run = run_workflow(tmp_path, config | {"bids_root": real / "ecog-grip-power"})
    scores = scores_on_test(run)
    assert len(scores) == 2 * 7 and scores["mae"].notna().all()
    alone = scores.loc["one_to_one"]
    assert alone.loc["linear", "r_ci_low"] > 0 and alone.loc["linear", "reach_ms"] >= 100
    assert alone.loc["linear", "mae"] < alone.loc[["mean", "shift"], "mae"].min()
    assert len(run.table("forecast_comparison").drop(columns="ci_caveat").dropna()) == 8
    assert "FORCE" not in set(run.table("forecast_channels")["channel"])
    page = run.page("sub-01")
    assert "Does a network beat linear" in page and "Rolling forecasts" in page
    assert "Marcu T (2020)" in run.page()


def test_real_eeg_is_split_by_file(real, tmp_path):
    config = example_config("eeg-envelope-forecast", forecast={"models": ["shift", "linear"]})
    config |= {"bids_root": real / "eeg-envelope", "subjects": ["01"]}
    run = run_workflow(tmp_path, config, "forecast")
    splits = run.table("forecast_splits")
    assert list(splits["split"]) == ["training"] * 6 + ["validation"] * 2 + ["test"] * 2
    assert splits["recording"].iloc[-1].endswith("run-10")
    scores = scores_on_test(run).loc["one_to_one"]
    assert scores.loc["linear", "mae"] < scores.loc[["mean", "shift"], "mae"].min()
    by_step = run.table("forecast_horizon").query("split == 'test' and model == 'linear'")
    assert by_step["r"].iloc[0] > by_step["r"].iloc[-1] + 0.3


def test_raw_conversations_and_a_subject_with_too_little(tmp_path, rng):
    root = tmp_path / "data"
    for subject, onsets in {"01": np.r_[10:70, 100:160], "02": np.r_[10:14]}.items():
        make_recording(root, rng.normal(0, 30, (4, 170 * 512)), 512, subject=subject)
        words = pd.DataFrame({"word": "huis", "onset": onsets, "offset": onsets + 0.5})
        write_textgrid(layout.speech_path(root, subject, "test", 1, ".TextGrid"), words, 170)
    writing.write_dataset(root, "test", {})
    forecast = {"conversation_only": True, "models": ["linear"], "lookback": 20, "horizon": 5}
    speech = {"sync": {"offset": 0}}
    config = {"bids_root": root, "analyses": ["forecast"], "forecast": forecast, "speech": speech}
    run = run_workflow(tmp_path, config, "forecast")
    tables = Tables.read((tmp_path / "results" / "tables").glob("*.tsv")).of("01")
    edges = tables["forecast_splits"][["start", "stop"]].values.ravel().tolist()
    assert edges[:3] == [10, 69.5, 100] and edges[-1] == 159.5
    first_step = run.table("forecast_preprocessing").set_index("preprocessing")["r_first_step"]
    assert abs(first_step["causal"]) < 0.2 < first_step["two_sided"]
    reach, flattery = section.findings(tables)
    assert reach.status == "info" and reach.text.startswith("Not tested")  # 20 s of test set
    assert f"{first_step['two_sided']:.2f} and {first_step['causal']:z.2f}" in flattery.text
    assert set(run.table("forecast")["subject"]) == {"01"}
    assert list(run.table("forecast_notes").query("level == 'skipped'")["subject"]) == ["02"]
