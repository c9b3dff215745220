import pytest
from support import make_recording

from ieeg_speech.errors import InputError
from ieeg_speech.plan.readiness import check_study
from ieeg_speech.plan.schema import validate
from ieeg_speech.plan.start import open_study
from ieeg_speech.simulate import writing


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({}, "No problems"),
        ({"channels": "LA9"}, "no good brain channel named 'LA9'"),
        ({"conversation_only": True}, "no transcript"),
        ({"sub_bands": {"band": [70, 300]}}, "nothing above 256 Hz"),
    ],
)
def test_the_check_names_what_is_wrong(tmp_path, rng, settings, problem):
    make_recording(tmp_path, rng.normal(0, 30, (4, 512)), 512)
    writing.write_dataset(tmp_path, "test", {})
    study = open_study({"bids_root": str(tmp_path), "analyses": ["forecast"], "forecast": settings})
    assert problem in check_study(study).problem_list()


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"features": "hilbert"}, "use stft or none"),
        ({"split": {"validation": 0.5, "test": 0.5}}, "less than 1"),
        ({"models": ["wavnet"]}, "Did you mean `wavenet`"),
    ],
)
def test_impossible_settings_are_refused(settings, problem):
    with pytest.raises(InputError, match=problem):
        validate({"forecast": settings})
