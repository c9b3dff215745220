import pandas as pd
import pytest

from ieeg_speech.anatomy.labels import parse_label
from ieeg_speech.anatomy.regions import by_region, channels_in
from ieeg_speech.errors import NotApplicable

ANATOMY = pd.DataFrame(
    {
        "channel": list("abcde"),
        "region": ["superiortemporal", "superiortemporal", "white matter", "unlabelled", None],
        "hemisphere": ["L", "R", "L", "R", None],
    }
)


@pytest.mark.parametrize(
    ("label", "parsed"),
    {
        "ctx-lh-superiortemporal": ("superiortemporal", "L"),
        "ctx_rh_G_front_sup": ("G_front_sup", "R"),
        "Left-Hippocampus": ("Hippocampus", "L"),
        "Temporal_Sup_R": ("Temporal_Sup", "R"),
        "Insula (left)": ("Insula", "L"),
        "rostralmiddlefrontal": ("rostralmiddlefrontal", None),
        "lingual": ("lingual", None),
        "wm-rh-insula": ("white matter", "R"),
        "Right-Cerebral-White-Matter": ("white matter", "R"),
        "WM": ("white matter", None),
        "Left-Inf-Lat-Vent": ("unlabelled", "L"),
        "Unknown": ("unlabelled", None),
        "no_label_found": ("unlabelled", None),
        "0": ("unlabelled", None),
        "STG_L_6_1": ("STG_6_1", "L"),
        "7Networks_RH_Vis_1": ("7Networks_Vis_1", "R"),
        "LeftHippocampus": ("Hippocampus", "L"),
        "['ctx-rh-insula']": ("insula", "R"),
        "insula [L]": ("insula", "L"),
    }.items(),
)
def test_a_label_gives_its_region_and_side(label, parsed):
    assert parse_label(label) == parsed


def test_channels_are_chosen_by_region_and_side():
    assert channels_in(ANATOMY, ["Superior temporal"], "edcba") == ["b", "a"]
    assert channels_in(ANATOMY, ["right superiortemporal", "white matter"], "abcde") == ["b", "c"]
    assert channels_in(ANATOMY, ["left"], "abcde") == ["a", "c"]
    with pytest.raises(NotApplicable, match="No good channel lies in left superiortemporal"):
        channels_in(ANATOMY, ["left superiortemporal"], "bcde")
    assert by_region(ANATOMY, "bcdef") == {"superiortemporal": ["b"], "white matter": ["c"]}
