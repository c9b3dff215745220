import numpy as np
import pandas as pd
import pytest
from browser import chromium, resize
from matplotlib.figure import Figure
from selenium.webdriver.support.wait import WebDriverWait

from ieeg_speech.analyses.cohort.analysis import analyse_cohort
from ieeg_speech.analyses.cohort.settings import CohortSettings
from ieeg_speech.cli.main import main
from ieeg_speech.plan.schema import validate
from ieeg_speech.report.index import write_index
from ieeg_speech.report.page import Page
from ieeg_speech.report.pages import write_page
from ieeg_speech.report.tables import Tables

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pages")]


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
        relative_amplitude=1 + rho, line_share=abs(rho), x=xyz[0], y=xyz[1], z=xyz[2]
    ).assign(region="insula", hemisphere=np.where(xyz[0] < 0, "L", "R"))
    channels["space"] = np.where(rows["subject"] == "20", "ACPC", "MNI152Lin")
    envelope = rows.assign(
        input="channels", rho=rho, ci_low=rho - 0.02, ci_high=rho + 0.02, lag_ms=50, p=0.01
    )
    envelope = envelope.assign(
        p_fwer=0.01, significant=abs(rho) > 0.08, null_rho=0.08, envelope="ENV", reason=None
    )
    envelope = envelope.assign(null="block shuffles", block_seconds=10.0, n_draws=1000)
    lags = np.arange(-200, 201, 10)
    profiles = pd.concat(
        [envelope[:200].assign(lag_ms=lag, rho=rho[:200] / (1 + (lag / 80) ** 2)) for lag in lags],
        ignore_index=True,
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
    ).assign(p_control=0.01, explained_by=None, not_controlled="envelope", controlled_for="onsets")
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
            "recordings_notes": pd.DataFrame(
                {"subject": ["03", "07", None], "target": None, "level": "warning"}
            ).assign(text=["A run is silent.", "A run is silent.", "Two sites differ."]),
            "provenance": pd.DataFrame({"item": ["data"], "value": ["simulated"]}),
            "input_files": pd.DataFrame({"file": ["a"]}),
        },
        ["recordings", "envelope", "decoding", "cohort"],
    )


@pytest.fixture(scope="module")
def tables():
    study = large_study(np.random.default_rng(0))
    study.frames.update(analyse_cohort(study.frames, {"decoding": 0.05}, CohortSettings()))
    return study


@pytest.fixture(scope="module")
def folder(tables, tmp_path_factory):
    """The overview and one subject's page."""
    folder = tmp_path_factory.mktemp("reports")
    pages = [f"sub-{subject}" for subject in tables.subjects()]
    write_page(folder / "sub-01.html", tables, pages)
    config = validate(
        {"speech": {"words": "/secret/ward 7/w.tsv"}, "decoding": {"regions": ["left"]}}
    )
    write_index(folder / "index.html", tables, pages, config)
    for page in pages[1:]:
        (folder / f"{page}.html").write_text(
            "<title> \u00b7 ieeg-speech</title><body><script></body>"
        )
    return folder


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        resize(browser, 1366, 768)
        yield browser


def select(browser, selector):
    return browser.find_elements("css selector", selector)


def test_twenty_subjects_fit_the_first_screen(tables, folder, browser):
    browser.get((folder / "index.html").as_uri())
    for part in select(browser, ".glance > div > .sentences, .grid, .brain svg"):
        assert part.rect["y"] + part.rect["height"] < 768
        assert part.rect["x"] + part.rect["width"] < 1366
    decoded = list(tables["decoding"]["verdict"] == "decoded")
    cells = select(browser, ".grid tbody tr:nth-child(2) td[title]")
    assert [cell.get_attribute("class") == "found" for cell in cells[:-1]] == decoded
    assert cells[-1].get_attribute("class") == "found group"
    text = select(browser, ".glance")[0].text
    assert f"Found in {sum(decoded)} of 20 subjects. That implies" in text
    assert "Subjects 03 and 07: A run is silent." in text and "Two sites differ." in text
    assert "3800 electrodes of 19 subjects" in text and "in MNI space: 20." in text
    assert f"For {sum(decoded)} of those found, there is no control for the sound's" in text
    assert "Decoding used only the channels in: left." in select(browser, "main")[0].text
    assert "ward 7" not in (folder / "index.html").read_text()


def test_a_point_names_its_contact_region_and_value(tables, folder, browser):
    browser.get((folder / "index.html").as_uri())
    select(browser, ".dots > g:last-child circle")[0].click()
    rows = (
        tables["envelope"]
        .merge(tables["channels"], on=["subject", "channel"])
        .query("subject != '20'")
    )
    top = rows.loc[rows["rho"].abs().idxmax()]
    assert select(browser, ".readout")[0].text == (
        f"Subject {top.subject}, {top.channel} \u00b7 insula ({top.hemisphere}) \u00b7 "
        f"Envelope correlation: {top.rho:.3g} (significant)"
    )


def test_one_small_file_holds_all_pages_and_its_tables_filter(tables, folder, browser, tmp_path):
    mail = tmp_path / "all of it.html"
    (folder / "sub-99.html").write_text("A page that the overview does not link to.")
    assert main(["bundle", str(folder), str(mail)]) == 0
    assert "sub-99" not in mail.read_text()
    assert mail.stat().st_size - (folder / "index.html").stat().st_size < 400e3
    browser.get(mail.as_uri())
    select(browser, ".grid td a")[0].click()
    WebDriverWait(browser, 20).until(lambda _: browser.title.startswith("Subject 01"))

    table = next(t for t in select(browser, ".table") if "strongest first" in t.text)
    select(table, "summary")[0].send_keys(" ")
    select(table, "input")[0].send_keys("bh rho > 0.0205")
    expected = tables.of("01")["envelope"].query("channel.str.contains('BH') and rho > 0.0205")
    shown = [cell.text for cell in select(table, "tr:not([hidden]) td:first-child")]
    assert 0 < len(shown) < 10 and set(shown) == set(expected["channel"])
    browser.back()
    WebDriverWait(browser, 20).until(lambda _: select(browser, ".grid"))
    assert browser.get_log("browser") == []


def test_a_filter_reads_headings_compares_exact_values_and_says_what_it_cannot(browser, tmp_path):
    page = Page(tmp_path / "a.html", simulated=False)
    page.table(pd.DataFrame({"p_fwer": [0.9] * 7 + [0.05004, 0.05, 0.04996]}), "p", "Values.")
    for name in ("мозг", "слово"):
        page.figure(Figure(), name, "A figure.")
    page.write([])
    assert len(list((tmp_path / "figures" / "a").iterdir())) == 2
    browser.get(page.path.as_uri())
    select(browser, "th button")[0].click()
    answers = {"p fwer<0.05": "1 of", "p_fwer <= 0,05": "2 of", "p fwer>=0.05": "9 of"}
    for typed, answer in (answers | {"rho<0.3": "Not understood: rho<0.3"}).items():
        select(browser, "input")[0].clear()
        select(browser, "input")[0].send_keys(typed)
        assert select(browser, "output")[0].text.startswith(answer)
    allowed = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
    select(browser, "button[data-file]")[1].click()
    WebDriverWait(browser, 20).until(lambda _: (tmp_path / "a_слово.svg").exists())


def test_after_going_back_the_filter_agrees_with_its_table(browser, tmp_path):
    page = Page(tmp_path / "a.html", simulated=False)
    page.table(pd.DataFrame({"n": range(10)}), "n", "Numbers.")
    page.write([])
    (tmp_path / "index.html").write_text("Another page.")
    browser.get(page.path.as_uri())
    select(browser, "input")[0].send_keys("n<3")
    select(browser, "header a")[0].click()
    browser.back()
    shown = len(select(browser, "tbody tr:not([hidden])"))
    assert (select(browser, "input")[0].get_attribute("value"), shown) in [("", 10), ("n<3", 3)]


def test_a_bundle_replaces_no_page_and_needs_a_report(folder, tmp_path, capsys):
    (tmp_path / "thesis.html").write_text("mine")
    assert main(["bundle", str(folder), str(tmp_path / "thesis.html")]) == 1
    assert (tmp_path / "thesis.html").read_text() == "mine"
    assert [main(["bundle", str(folder), str(tmp_path / "b.html")]) for _ in range(2)] == [0, 0]
    assert main(["bundle", str(folder), str(folder / "sub-01.html")]) == 1
    assert main(["bundle", str(tmp_path), str(tmp_path / "mail.html")]) == 1
    assert "index.html: this page is missing" in capsys.readouterr().err
