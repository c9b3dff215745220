from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import seaborn as sns

from ieeg_speech.config.figures import FigureSettings
from ieeg_speech.errors import InputError
from ieeg_speech.report import charts, style
from ieeg_speech.report.brain_drawing import layout
from ieeg_speech.report.brain_map import electrode_map, study_map
from ieeg_speech.report.page import Page

CHANNELS = pd.DataFrame(
    {"channel": ["A1", "A2", "B1"], "x": [0, 4, None], "y": [2, 4, None], "z": 0, "space": "ACPC"}
).assign(subject="01", region=["insula", "putamen", None], hemisphere="R")


def test_bipolar_channels_lie_between_their_contacts_and_unplaced_ones_are_left_off():
    brain = electrode_map(CHANNELS, pd.Series({"A1-A2": 0.5, "B1": 0.1}), "rho")
    shown = brain.points[["channel", "x", "y", "region"]].values.tolist()
    assert shown == [["A1-A2", 2, 3, "insula (R) / putamen (R)"]]
    assert electrode_map(CHANNELS, pd.Series({"B1": 0.1}), "rho") is None


def test_the_study_map_keeps_electrodes_without_a_value():
    values = pd.DataFrame({"subject": ["01", "02"], "channel": "A2", "value": [0.5, 9.0]})
    points = study_map(CHANNELS[:2], values.assign(significant=True), "rho").points
    assert list(points["channel"]) == ["Subject 01, A1", "Subject 01, A2"]
    np.testing.assert_array_equal(
        points[["value", "ringed"]].astype(float), [[np.nan, 0], [0.5, 1]]
    )


def test_a_left_frontal_contact_is_drawn_at_the_front_of_the_left_hemisphere():
    contact = CHANNELS[:1].assign(x=-40, y=45, z=20, space="MNI305")
    drawn = layout(electrode_map(contact, pd.Series({"A1": 1.0}), "rho"))
    views = {shown["view"].title: shown for shown in drawn["views"]}
    del views["Right"]
    places = np.array(drawn["dots"][0]["places"], dtype=float)
    for (title, shown), place in zip(views.items(), places, strict=True):
        path = "".join(line[2] for line in shown["lines"])
        numbers = path.translate(dict.fromkeys(b"MLQC", " ")).split()
        outline = np.array(numbers, dtype=float).reshape(-1, 2)
        across, down = (place - outline.min(axis=0)) / np.ptp(outline, axis=0)
        assert 0.1 < across < 0.3 and 0.1 < down < 0.5, title
    assert [shown["view"].ends[0] for shown in views.values()] == ["front", "L", "L"]


def test_a_saved_map_is_marked_as_simulated_and_goes_with_its_page(tmp_path):
    odd = CHANNELS.assign(channel=["<b>&", "A2", "B1"])
    brain = electrode_map(odd, pd.Series({"<b>&": 1.0, "A2": -1.0}), "rho")
    Page(tmp_path / "sub-01.html", simulated=True).figure(brain, "a map", "A caption.")
    saved = tmp_path / "figures/sub-01/a-map.svg"
    text = "".join(ElementTree.parse(saved).getroot().itertext())
    assert "<b>& \u00b7 insula (R) \u00b7 rho: 1" in text and "simulated data" in text
    Page(tmp_path / "sub-01.html", simulated=True)
    assert not saved.exists()


def test_a_confusion_matrix_has_true_classes_in_rows_and_shares_as_colour():
    counts = pd.DataFrame({"true": list("aab"), "predicted": list("abb"), "count": [3, 1, 2]})
    _, (axes,) = style.panels()
    assert charts.confusion_matrix(axes, counts).get_array().tolist() == [[0.75, 0.25], [0, 1]]
    assert [label.get_text() for label in axes.texts] == ["3", "1", "0", "2"]


def test_figures_take_the_users_palette_and_settings():
    with mpl.rc_context():
        style.restyle(FigureSettings(style="whitegrid", palette="Set2", rc={"font.size": 7}))
        _, (axes,) = style.panels()
        rows = pd.DataFrame({"channel": ["A1"], "r": 0.1, "bad": False})
        charts.marked_channels(axes, rows, "r", rows["bad"])
        assert tuple(axes.collections[0].get_facecolor()[0, :3]) == sns.color_palette("Set2")[0]
        assert axes.yaxis.get_gridlines()[0].get_visible() and axes.yaxis.label.get_size() == 7
        for wrong in ({"palette": "rainbowish"}, {"rc": {"font.sise": 7}}):
            with pytest.raises(InputError, match=r"rainbowish|font\.sise"):
                style.restyle(FigureSettings(**wrong))
