import pytest

from ieeg_speech.errors import InputError
from ieeg_speech.plan.start import open_study


def test_recordings_are_found_per_subject_in_natural_order(tmp_path):
    def opened(**options):
        return open_study({"bids_root": str(tmp_path), **options})

    names = [
        "sub-01/ieeg/sub-01_task-a_run-10",
        "sub-01/ieeg/sub-01_task-a_run-9",
        "sub-01/ieeg/sub-01_task-b",
    ]
    names += ["sub-02/ses-x/ieeg/sub-02_ses-x_task-a", "derivatives/sub-03/ieeg/sub-03_task-a"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}_ieeg.edf").touch()
    found = opened(task="a").recordings("envelope")
    assert {subject: [s.entity("run") for s in runs] for subject, runs in found.items()} == {
        "01": ["9", "10"],
        "02": [""],
    }
    with pytest.raises(InputError, match=r"envelope\.task"):
        opened().recordings("envelope")
    with pytest.raises(InputError, match="no subject '1'"):
        opened(subjects=["1"])
    with pytest.raises(InputError, match="only ever read"):
        opened(results_dir=str(tmp_path / "derivatives")).dataset.derivative_folders()
