import json
import shutil
from datetime import UTC, datetime

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest
from support import make_recording

from ieeg_speech.config.inputs import RecordingSettings, SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.bids import find_sources
from ieeg_speech.inputs.electrodes import read_positions
from ieeg_speech.inputs.recording import Recording

NAMES = ["LA1", "LA2", "LA3"]


@pytest.fixture
def microvolts(rng):
    return np.round(rng.normal(0, 50, (3, 5000)) + [[100], [200], [300]], 1)


@pytest.fixture
def recording(tmp_path, microvolts):
    return make_recording(tmp_path, microvolts, 500.0)


def sidecar(recording, suffix):
    return recording.path.with_name(f"{recording.name}_{suffix}")


def in_other_format(recording, extension):
    """Remove the BrainVision files, and give the path for the same recording in another format."""
    for old in (".vhdr", ".vmrk", ".eeg"):
        recording.path.with_suffix(old).unlink()
    return recording.path.with_suffix(extension)


def export(recording, extension):
    raw = mne.io.read_raw(recording.path, preload=True, verbose="error")
    path = in_other_format(recording, extension)
    raw.export(path, verbose="error")
    return path


@pytest.mark.parametrize("name", ["ecog-grip-raw", "ecog-grip-power", "ecog-words", "eeg-envelope"])
def test_reading_agrees_with_mne_bids(real, name):
    source = find_sources(real / name)[0]
    path = mne_bids.get_bids_path_from_fname(source.path)
    expected, recording = mne_bids.read_raw_bids(path, verbose="error"), Recording(source.path)
    assert np.array_equal(recording.read(expected.ch_names), expected.get_data())
    assert list(recording.channels["type"].str.lower()) == expected.get_channel_types()
    assert (recording.rate, recording.line_frequency) == (
        expected.info["sfreq"],
        expected.info["line_freq"],
    )
    assert list(recording.events["onset"]) == pytest.approx(expected.annotations.onset, abs=1e-5)
    assert not recording.warnings()


def test_real_edf_agrees_with_mne(real):
    for path in real.glob("clinical-edf/*.edf"):
        expected, recording = mne.io.read_raw_edf(path, verbose="error"), Recording(path)
        np.testing.assert_allclose(
            recording.read(expected.ch_names), expected.get_data(), atol=1e-12
        )
        assert list(recording.events["trial_type"]) == list(expected.annotations.description)
        assert list(recording.events["onset"]) == pytest.approx(expected.annotations.onset)


@pytest.mark.parametrize("extension", [".edf", ".set"])
def test_other_formats_give_the_same_voltage(tmp_path, recording, microvolts, extension):
    path = export(recording, extension)
    assert [source.path for source in find_sources(tmp_path)] == [path]
    assert np.allclose(
        1e6 * Recording(path).read(NAMES[::-1], 10, 900), microvolts[::-1, 10:900], atol=0.05
    )


def test_mef3(recording, microvolts):
    from pymef.mef_session import MefSession

    path = in_other_format(recording, ".mefd")
    session, start = MefSession(str(path), "", read_metadata=False, new_session=True), 10**15
    stop = start + 10**7
    for number, (name, channel) in enumerate(zip(NAMES, microvolts, strict=True)):
        section2 = {
            "acquisition_channel_number": number + 1,
            "sampling_frequency": 500.0,
            "units_conversion_factor": 0.1,
            "units_description": b"uV",
            "start_sample": 0,
        }
        section3 = {"recording_time_offset": 0, "GMT_offset": 0}
        session.write_mef_ts_segment_metadata(name, 0, None, None, start, stop, section2, section3)
        session.write_mef_ts_segment_data(
            name, 0, None, None, 500, np.round(10 * channel).astype(np.int32)
        )
    assert np.allclose(
        1e6 * Recording(path).read(NAMES[::-1], 10, 900), microvolts[::-1, 10:900], atol=0.05
    )


def test_nwb_with_the_microphone_inside(recording, microvolts):
    import pynwb

    path = in_other_format(recording, ".nwb")
    file = pynwb.NWBFile("test", "test", datetime(2020, 1, 1, tzinfo=UTC))
    voltage = {"data": microvolts.T, "unit": "V", "conversion": 1e-6, "rate": 500.0}
    file.add_acquisition(pynwb.TimeSeries(name="iEEG", starting_time=100.0, **voltage))
    click = np.zeros(8 * 48_000)
    click[3 * 48_000] = 1
    times = 101.5 + np.arange(len(click)) / 48_000
    file.add_acquisition(pynwb.TimeSeries(name="Audio", data=click, unit="a.u.", timestamps=times))
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(file)
    opened = Recording(path)
    assert np.allclose(1e6 * opened.read(["LA3", "LA1"]), microvolts[[2, 0]])
    audio = open_audio(opened, SpeechSettings(audio_channel="Audio"))
    assert audio.start + audio.load().argmax() / 16_000 == pytest.approx(4.5, abs=1e-4)


def test_a_reordered_channels_file_mislabels_nothing(recording, microvolts):
    rows = "Name;Type;Status\nLA3;ECG;good\n\nLA1;seeg;BAD\nLA2;SEEG;good\n"
    sidecar(recording, "channels.tsv").write_text(rows, encoding="utf-16")
    reopened = Recording(recording.path)
    described = reopened.channels.set_index("name")
    assert described["neural"].to_dict() == {"LA1": True, "LA2": True, "LA3": False}
    assert described["reason"].to_dict() == {"LA1": "marked bad", "LA2": "", "LA3": ""}
    assert np.allclose(1e6 * reopened.read(["LA3"]), microvolts[2])


def test_names_that_differ_from_the_header_need_an_explicit_map(real):
    (source,) = find_sources(real / "ecog-renamed-channels")
    with pytest.raises(InputError, match=r"channels\.tsv: its names differ(.|\n)*rename_channels"):
        Recording(source.path)
    raw = mne.io.read_raw(source.path, verbose="error")
    listed = list(pd.read_csv(source.sidecars("channels.tsv")[-1], sep="\t", dtype=str)["name"])
    for mapping in ("by_position", dict(zip(raw.ch_names, listed, strict=True))):
        recording = Recording(source.path, RecordingSettings(rename_channels=mapping, cropped=True))
        assert np.array_equal(recording.read([listed[7]]), raw.get_data([7]))


def test_clinical_edf_with_an_odd_rate_and_ecg_typed_as_eeg(real):
    recordings = [Recording(path) for path in sorted(real.glob("clinical-edf/*.edf"))]
    assert any(recording.rate == pytest.approx(999.412, abs=1e-3) for recording in recordings)
    channels = pd.concat(recording.channels for recording in recordings)
    heart = channels["name"].str.contains("EKG")
    assert heart.any()
    assert (channels["reason"][heart] != "").all()
    left_out = channels["name"][channels["reason"] != ""]
    assert (
        set(left_out.str.extract("(EKG|DC)", expand=False)) == {"EKG", "DC"} and len(left_out) == 12
    )


def test_sidecars_are_inherited_and_never_borrowed_from_another_run(tmp_path, recording):
    (tmp_path / "task-test_events.tsv").write_text("onset\ttrial_type\n1\tshared\n")
    sidecar(recording, "events.tsv").with_name("sub-01_task-test_run-2_events.tsv").write_text(
        "onset\n2\n"
    )
    assert list(Recording(recording.path).events["trial_type"]) == ["shared"]


def test_bad_segments_read_as_nan_but_the_word_bad_does_not(tmp_path, microvolts):
    labels = ["BAD_movement", "bad", "artefact"]
    events = pd.DataFrame({"onset": [1, 4, 8], "duration": [0.5, 1, 1], "trial_type": labels})
    data = make_recording(tmp_path, microvolts, 500.0, events=events).read(NAMES, 250, 4400)
    assert list(np.flatnonzero(np.isnan(data[0])) + 250) == [*range(500, 751), *range(4000, 4400)]


@pytest.mark.parametrize("cut", [1001, 6 * 2000])
def test_a_truncated_brainvision_file_is_refused(recording, cut):
    data = recording.path.with_suffix(".eeg")
    data.write_bytes(data.read_bytes()[:-cut])
    with pytest.raises(InputError, match="truncated"):
        Recording(recording.path)


@pytest.mark.parametrize("extension", [".edf", ".set"])
def test_other_truncated_files_are_refused(recording, extension):
    path = export(recording, extension)
    path.write_bytes(path.read_bytes()[:-3000])
    with pytest.raises(InputError, match="copy or download"):
        Recording(path)


def test_placeholders_are_named(recording):
    data = recording.path.with_suffix(".eeg")
    data.write_text("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n")
    with pytest.raises(InputError, match="Git LFS"):
        Recording(recording.path)
    data.unlink()
    data.symlink_to("../../.git/annex/objects/gone")
    with pytest.raises(InputError, match="datalad get"):
        Recording(recording.path)


def test_a_sidecar_with_another_rate_is_refused(recording):
    sidecar(recording, "ieeg.json").write_text(json.dumps({"SamplingFrequency": 512}))
    with pytest.raises(InputError, match="500 Hz and its JSON sidecar 512"):
        Recording(recording.path)


def test_positions_are_millimetres_whatever_the_file_uses(real, recording):
    metres = read_positions(find_sources(real / "ecog-grip-raw")[0])
    assert metres.loc["ECOG_RIGHT_0", "x"] == pytest.approx(37.318, abs=1e-3)
    assert np.isnan(metres.loc["MOV_RIGHT", "x"])
    assert read_positions(recording.source).empty
    for path in real.glob("podcast-sidecars/sub-01/ieeg/*space*"):
        shutil.copyfile(path, recording.path.with_name(path.name))
    assert list(read_positions(recording.source).loc["G2"]) == [
        60,
        -1.333333,
        -29.333333,
        "MNI152NLin2009aSym",
    ]


def test_a_channel_that_channels_tsv_lacks_is_shown_as_left_out(recording):
    sidecar(recording, "channels.tsv").write_text("name\ttype\nLA1\tsEEG.\nLA3\tSEEG\n")
    reopened = Recording(recording.path)
    assert reopened.usable_channels == ["LA1", "LA3"]
    assert list(reopened.channels.loc[1, ["neural", "reason"]]) == [True, "no type in channels.tsv"]
