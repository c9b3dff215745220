import json

import nibabel
import numpy as np
import pandas as pd
import pytest
from support import REAL, make_recording

from ieeg_speech.analyses.anatomy.describe import describe_anatomy
from ieeg_speech.analyses.anatomy.locate import locate
from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.atlas import read_label_names
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.electrodes import read_contact_types, read_positions
from ieeg_speech.plan.start import open_study

# Well-known MNI positions on the right, model-labelled without the atlas.
LANDMARKS = {
    "precentral": (38, -20, 60),  # the hand knob
    "transversetemporal": (44, -21, 9),  # Heschl's gyrus
    "superiortemporal": (62, -14, 2),
    "parsopercularis": (52, 14, 12),
    "insula": (38, 6, 0),
    "Hippocampus": (28, -20, -16),
    "Amygdala": (23, -4, -20),
    "pericalcarine": (10, -84, 6),
    "white matter": (26, -10, 32),  # the centrum semiovale
    "unlabelled": (85, 60, 0),  # outside the head
}
POINTS = np.array(list(LANDMARKS.values()), float)


def implant(root, points, space="MNI152NLin2009cAsym", unit="mm", run="", subject="01", **columns):
    """Write the electrode table of contacts A1, A2, ... and give a recording that it applies to."""
    folder, stem = root / f"sub-{subject}" / "ieeg", f"sub-{subject}{run}"
    folder.mkdir(parents=True, exist_ok=True)
    names = [f"A{k + 1}" for k in range(len(points))]
    table = pd.DataFrame(points, columns=list("xyz")).assign(name=names, **columns)
    table.to_csv(folder / f"{stem}_space-{space}_electrodes.tsv", sep="\t", index=False)
    system = {"iEEGCoordinateSystem": space, "iEEGCoordinateUnits": unit}
    (folder / f"{stem}_space-{space}_coordsystem.json").write_text(json.dumps(system))
    return Source(folder / f"sub-{subject}_task-test{run}_ieeg.vhdr")


def located(source, channels=None, kind="SEEG", **settings):
    kinds = pd.Series(kind, channels or read_contact_types(source).index)
    return locate(source, kinds, AnatomySettings(**settings))


@pytest.mark.parametrize(("side", "sign"), [("L", -1), ("R", 1)])
@pytest.mark.parametrize(("unit", "size"), [("mm", 1), ("cm", 10), ("m", 1000), ("mm", 1000)])
def test_landmarks_are_found_in_both_hemispheres(tmp_path, side, sign, unit, size):
    table, warnings = located(implant(tmp_path, POINTS * [sign, 1, 1] / size, unit=unit))
    assert list(table["region"]) == list(LANDMARKS)
    assert set(table["hemisphere"]) == {side} and not warnings
    assert table["distance"][:-2].max() <= 3 < table["distance"][-2:].min()


@pytest.mark.parametrize("space", ["ACPC", "Talairach", "fsnative", "Other", "MNIInfant"])
def test_other_spaces_never_get_atlas_labels(tmp_path, space):
    table, _ = located(implant(tmp_path, POINTS, space))
    assert table["x"].notna().all()
    assert table[["region", "hemisphere", "distance"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("points", "columns"),
    [(POINTS[:8] / 10, {}), (POINTS + 128, {}), (POINTS, {"hemisphere": "L"})],
    ids=["cm called mm", "voxels", "mirrored"],
)
def test_positions_that_cannot_be_mni_get_a_warning_and_no_labels(tmp_path, points, columns):
    table, warnings = located(implant(tmp_path, points, **columns))
    assert table["region"].isna().all() and "The atlas is not used" in warnings[0]


def test_a_label_column_in_any_table_comes_before_the_atlas(tmp_path):
    labels = ["ctx-rh-cuneus", "Right-Cerebral-White-Matter", "STG", "n/a"]
    implant(tmp_path, POINTS[:4] + 7, "ACPC", anat=labels, label=["A1", "A2", "A3", "A4"])
    source = implant(tmp_path, POINTS[:4])
    table, _ = located(source, ["A1", "A2", "A3", "A4", "A1-A2", "A1-A3", "B1"])
    expected = ["cuneus", "white matter", "STG", "parsopercularis", "cuneus", "unlabelled", "-"]
    assert list(table["region"].fillna("-")) == expected
    assert list(table["source"][2:4]) == ["column anat", "atlas"]
    assert list(located(source, column="none")[0]["region"]) == list(LANDMARKS)[:4]
    merged, _ = located(source, merge={"speech": ["stg", "right parsopercularis", "left cuneus"]})
    assert list(merged["region"]) == ["cuneus", "white matter", "speech", "speech"]
    with pytest.raises(InputError, match="no column `area`"):
        located(source, column="Area")


def test_sides_are_no_regions_and_a_disputed_side_goes_by_the_position(tmp_path):
    table, _ = located(implant(tmp_path, POINTS[:2], location="right"))
    assert list(table["region"]) == list(LANDMARKS)[:2]
    table, _ = located(implant(tmp_path, POINTS[:2], region="ctx-rh-insula", hemisphere="L"))
    assert list(table["hemisphere"]) == ["R", "R"]


def test_a_region_has_one_spelling_in_all_runs_and_pairs(tmp_path):
    listed = pd.DataFrame({"channel": ["A1", "A2", "A1-A2"], "type": "SEEG"})
    runs = {
        implant(tmp_path, POINTS[:2], "ACPC", run=f"_run-{k}", region=names): listed
        for k, names in enumerate([["Insula", "insula"], ["insula", "insula"]])
    }
    tables, _ = describe_anatomy(runs, AnatomySettings(), CleaningSettings())
    assert list(tables["anatomy"]["region"]) == ["insula"] * 3 and tables["notes"].empty


@pytest.fixture
def slabs(tmp_path):
    """An atlas of 2 mm voxels, stored from right to left: `inner` at x 40-48, `outer` at 50-58."""
    volume, affine = np.zeros((20, 20, 20), np.int16), np.diag([-2.0, 2, 2, 1])
    volume[1:6], volume[6:11], affine[:3, 3] = 7, 3, (60, -20, -20)
    nibabel.Nifti1Image(volume, affine).to_filename(tmp_path / "slabs.nii.gz")
    (tmp_path / "slabs.txt").write_text("3 inner\n7 outer\n")
    return {"atlas": str(tmp_path / "slabs.nii.gz"), "atlas_labels": str(tmp_path / "slabs.txt")}


def test_an_own_atlas_gives_regions_and_distances(tmp_path, slabs):
    source = implant(tmp_path, [(x, 0, 0) for x in (42, 56, 60.5, 65, 0)], region="ignored")
    table, _ = located(source, **slabs)
    assert list(table["region"].fillna("-")) == ["inner", "outer", "outer", "unlabelled", "-"]
    assert list(table["distance"][:4]) == [0, 0, 2.5, 7]
    assert located(source, kind="ECOG", **slabs)[0]["region"][3] == "outer"
    assert located(source, kind="EEG", **slabs)[0]["region"].isna().all()
    # In MNI152, this point of fsaverage lies 0.4 mm further left, and 1.7 mm further up.
    shifted = implant(tmp_path / "other", [(50, 0, 17.9), (49.2, 0, -15)], "fsaverage")
    table, _ = located(shifted, **slabs)
    assert list(table["region"]) == ["outer", "inner"]
    (tmp_path / "short.txt").write_text("3 inner\n")
    with pytest.raises(InputError, match=r"no name for the values \[7\]"):
        located(source, **slabs | {"atlas_labels": str(tmp_path / "short.txt")})


@pytest.mark.parametrize(
    "text",
    [
        "index\tabbreviation\tname\n3\tIN\tinner part\n7\tOUT\touter\n",
        "#No. Label Name R G B A\n\n3   inner part  70 130 180 0\n7 outer 1 2 3 0\n",
        '\ufeffname;id\r\n"inner part";3\r\nouter;7\r\n',
    ],
)
def test_label_names_are_read_in_the_usual_layouts(tmp_path, text):
    (tmp_path / "names").write_text(text, encoding="utf-8")
    assert read_label_names(tmp_path / "names") == {3: "inner part", 7: "outer"}


def test_pairs_lie_at_their_midpoint_and_moved_contacts_nowhere(tmp_path, slabs):
    def listed(source):
        positions = read_positions(source).rename_axis("channel").reset_index()
        return positions.assign(type="SEEG", good=True)

    first = implant(tmp_path, [(34, 0, 0), (52, 0, 0), (56, 0, 0)], run="_run-1")
    second = implant(tmp_path, [(34, 0, 0), (52, 0, 0), (41, 0, 0)], run="_run-2")
    options = AnatomySettings(**slabs), CleaningSettings(reference="bipolar")
    tables, _ = describe_anatomy({first: listed(first)}, *options)
    pair = tables["anatomy"].set_index("channel").loc["A1-A2"]
    assert (pair["x"], pair["region"]) == (43, "inner")  # which is that of neither contact

    tables, channels = describe_anatomy({run: listed(run) for run in (first, second)}, *options)
    assert list(tables["anatomy"]["region"][1:3]) == ["outer", "unlabelled"]
    assert list(channels.query("channel == 'A3'")["region"]) == ["outer", "inner"]
    assert "lie elsewhere from run to run" in tables["notes"]["text"][0]


def test_regions_are_checked_before_any_job_runs(tmp_path):
    for subject, space in {"01": "MNI152Lin", "02": "ACPC", "03": "MNI152Lin"}.items():
        make_recording(tmp_path, np.zeros((2, 100)), 100.0, ["A1", "A2"], subject=subject)
        implant(tmp_path, POINTS[int(subject) :][:2], space, subject=subject)

    def study(*regions, **config):
        config |= {"speech": {"envelope_channel": "A2"}, "envelope": {"regions": list(regions)}}
        return open_study({"bids_root": str(tmp_path)} | config)

    limited = study("Superior temporal")
    assert limited.subjects("envelope") == ["01"]
    assert "no labels or MNI positions" in limited.skip_reason("envelope", "02")
    assert limited.skip_reason("envelope", "03") == "No contact lies in Superior temporal."
    assert limited.features("envelope", "01") != limited.features("decoding", "01")
    with pytest.raises(InputError, match=r"(?s)envelope.regions.*nearest are superiortemporal"):
        study("superiortemperal")
    sided = study("right ear", anatomy={"merge": {"right ear": ["right superiortemporal"]}})
    assert sided.subjects("envelope") == ["01"]
    with pytest.raises(InputError, match="a part of 'deep'"):
        study("insula", anatomy={"merge": {"deep": ["insula"]}})


@pytest.mark.parametrize(("subject", "side"), [("01", "R"), ("03", "L")])
def test_the_podcasts_grids_lie_on_the_side_of_the_brain(subject, side):
    if not REAL.exists():
        pytest.skip("needs the real data")
    folder = REAL / "podcast-sidecars" / f"sub-{subject}" / "ieeg"
    source = Source(folder / f"sub-{subject}_task-podcast_ieeg.edf")
    table = locate(source, read_contact_types(source), AnatomySettings())[0].dropna(subset="x")
    grid = table[table["channel"].str.match("L?G")]
    assert len(grid) > 50 and set(grid["hemisphere"]) == {side}
    lateral = "temporal|central|^pars|middlefrontal|supramarginal|parietal|bankssts"
    assert grid["region"].str.contains(lateral).mean() > 0.95
    middle = grid.groupby("region")[["y", "z"]].mean()
    front_to_back = ["parstriangularis", "parsopercularis", "precentral", "postcentral"]
    upward = ["middletemporal", "superiortemporal", "postcentral"]
    assert middle["y"][front_to_back].is_monotonic_decreasing
    assert middle["z"][upward].is_monotonic_increasing
