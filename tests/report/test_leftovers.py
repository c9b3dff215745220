import shutil

from matplotlib.figure import Figure

from ieeg_speech.report.leftovers import remove_other_pages, results_of
from ieeg_speech.report.page import Page


def test_only_what_the_workflow_wrote_and_no_longer_makes_is_removed(tmp_path):
    for name in ("index", "sub-01", "sub-02", "combined"):
        page = Page(tmp_path / f"{name}.html", simulated=name == "combined")
        page.figure(Figure(), "a plot", "")
        page.write([name])
    figures = tmp_path / "figures" / "sub-02"
    shutil.copy(tmp_path / "sub-02.html", tmp_path / "sub-02-as-sent.html")
    shutil.copy(figures / "a-plot.svg", figures / "for-the-paper.svg")
    (tmp_path / "sub-03.html").write_text("my notes")
    (untitled := Figure()).subplots()
    untitled.savefig(figures / "mine.svg")
    untitled.savefig(figures / "first-release.svg", metadata={"Date": None, "Creator": None})

    assert remove_other_pages(tmp_path, ["sub-01"]) == ["combined", "sub-02"]
    assert {path.stem for path in tmp_path.glob("*.html")} == {
        "index",
        "sub-01",
        "sub-02-as-sent",
        "sub-03",
    }
    assert {path.name for path in figures.iterdir()} == {"for-the-paper.svg", "mine.svg"}
    assert {path.name for path in figures.parent.iterdir()} == {"index", "sub-01", "sub-02"}


def test_the_results_that_remain_are_those_of_that_subject(tmp_path):
    own = ["envelope/02", "models/sub-02.npz", "words/sub-02_task-a.json"]
    for name in [*own, "envelope/020", "models/sub-021.npz"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert results_of("02", tmp_path) == [tmp_path / name for name in own]
