"""An analysis is added as CONTRIBUTING.md says: the files in toy/, and one line in the list."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import copy_checkout, make_recording, run_workflow


def test_a_new_analysis_gets_its_options_check_target_tables_and_section(tmp_path):
    copy_checkout(home := tmp_path / "checkout")
    shutil.copytree(Path(__file__).with_name("toy"), home, dirs_exist_ok=True)
    listing = home / "ieeg_speech/plan/analyses.py"
    listing.write_text(listing.read_text().replace('"forecast",', '"forecast", "toy",'))
    for subject, run in (("01", 1), ("01", 2), ("02", 1)):
        ramps = np.outer([10, 30, 20], np.linspace(0, 1, 640))
        make_recording(tmp_path / "data", ramps, 64.0, run=run, subject=subject)
    config = {"bids_root": "data", "analyses": ["toy"], "toy": {"quantile": 0.5}}

    refused = run_workflow(tmp_path, config, "toy", home=home, succeeds=False)
    assert "holds nothing above 32 Hz" in refused.output

    config["toy"]["features"] = "none"
    run = run_workflow(tmp_path, config, home=home)
    assert list(1e6 * run.table("toy")["height"]) == pytest.approx([5, 15, 10], abs=0.1)
    assert run.table("toy_notes")[["subject", "level"]].values.tolist() == [["02", "skipped"]]
    assert "It is LA2." in run.page("sub-01") and "A toy needs two runs." in run.page("sub-02")
    assert "Height was the quantile 0.5." in run.page()
