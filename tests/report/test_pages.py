import numpy as np
import pandas as pd
import pytest
from browser import inspect_pages

from ieeg_speech.plan.schema import validate
from ieeg_speech.report.brain_map import electrode_map
from ieeg_speech.report.index import write_index
from ieeg_speech.report.pages import write_page
from ieeg_speech.report.tables import Tables


def large_study(rng):
    """Invented tables for 20 subjects of 200 channels."""
    subjects = [f"{k:02d}" for k in range(1, 21)]
    names = [f"{'ABCDEFGHIJKLMNOPQRST'[k // 10]}H{k % 10 + 1}" for k in range(200)]
    rows = pd.MultiIndex.from_product([subjects, names], names=["subject", "channel"]).to_frame(
        index=False
    )
    rho, xyz = rng.laplace(0, 0.04, len(rows)), rng.normal(0, 25, (3, len(rows)))
    channels = rows.assign(
        recording="run", type="SEEG", good=rng.random(len(rows)) > 0.03, reason="flat"
    )
    channels = channels.assign(
        relative_amplitude=1 + rho, line_share=abs(rho), space="ACPC", x=xyz[0], y=xyz[1], z=xyz[2]
    )
    envelope = rows.assign(
        input="channels", rho=rho, ci_low=rho - 0.02, ci_high=rho + 0.02, lag_ms=50, p=0.01
    )
    envelope = envelope.assign(
        p_fwer=0.01, significant=abs(rho) > 0.08, null_rho=0.08, envelope="ENV", reason=None
    )
    envelope = envelope.assign(null="block shuffles", block_seconds=10.0, n_draws=1000)
    lags = np.arange(-200, 201, 10)
    profiles = pd.concat(
        envelope[:200].assign(lag_ms=lag, rho=rho[:200] / (1 + (lag / 80) ** 2)) for lag in lags
    )
    score = rng.uniform(0.25, 0.5, 20)
    decoding = pd.DataFrame(
        {"subject": subjects, "score": score, "ci_low": score - 0.03, "ci_high": score + 0.03}
    )
    decoding = decoding.assign(
        input="pca",
        target="syllables",
        model="linear",
        protocol="strict",
        metric="balanced_accuracy",
    )
    decoding = decoding.assign(
        chance=0.25, control=0.25, null_95=0.3, p_corrected=0.01, collapsed=False, n_words=900
    ).assign(p_control=0.01, explained_by=None, not_controlled=None)
    return Tables(
        {
            "recordings": pd.DataFrame(
                {"subject": subjects, "duration": 900.0, "reference": "none"}
            ),
            "channels": channels,
            "sync": pd.DataFrame(columns=["subject", "method", "residual_ms"]),
            "envelope": envelope,
            "lag_profiles": profiles,
            "decoding": decoding.assign(verdict=np.where(score > 0.33, "decoded", "not decoded")),
            **dict.fromkeys(["decoding_confusions", "decoding_curves"], pd.DataFrame()),
            "provenance": pd.DataFrame({"item": ["data"], "value": ["simulated"]}),
            "input_files": pd.DataFrame({"file": ["a"]}),
        },
        ["recordings", "envelope", "decoding"],
    )


@pytest.mark.slow
def test_a_large_study_fits_a_laptop_screen_and_a_mail(tmp_path, rng):
    tables = large_study(rng)
    pages = [f"sub-{subject}" for subject in tables.subjects()]
    write_page(tmp_path / "sub-01.html", tables, pages)
    write_index(
        tmp_path / "index.html",
        tables,
        pages,
        validate({"speech": {"words": "/secret/ward 7/w.tsv"}}),
    )
    for page in pages[1:]:
        (tmp_path / f"{page}.html").write_text('<link rel="icon" href="data:,">')
    decoded = (tables["decoding"]["verdict"] == "decoded").sum()
    assert f"In {decoded} of 20 subjects" in inspect_pages(tmp_path)["index.html"]
    assert "ward 7" not in (tmp_path / "index.html").read_text()
    assert (tmp_path / "sub-01.html").stat().st_size < 3e6


def test_bipolar_channels_lie_between_their_contacts_and_unplaced_ones_are_left_off():
    channels = pd.DataFrame(
        {
            "channel": ["A1", "A2", "B1"],
            "x": [0, 4, None],
            "y": [2, 4, None],
            "z": 0,
            "space": "ACPC",
        }
    )
    figure = electrode_map(channels, pd.Series({"A1-A2": 0.5, "B1": 0.1}), "rho")
    assert figure.axes[2].collections[0].get_offsets().tolist() == [[2, 3]]
    assert electrode_map(channels, pd.Series({"B1": 0.1}), "rho") is None
