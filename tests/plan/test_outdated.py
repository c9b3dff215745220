import os
from types import SimpleNamespace

from ieeg_speech.plan.outdated import Audit
from ieeg_speech.store.digests import Digests

CODE = {"digest": "", "reads_labels": False}


def made(results, name, output, *inputs, **params):
    """A rule, whose job has just written `output`."""
    digests, params = Digests(results), params | {"code": CODE}
    digests.write(output, {"rule": name, "wildcards": {}, **digests.recipe(params, inputs)})
    return {name: SimpleNamespace(input=inputs, output=[str(output)], params=params)}


def test_a_result_is_outdated_by_an_input_that_was_made_again_whatever_the_dates(tmp_path):
    first, second = tmp_path / "first.txt", tmp_path / "second.txt"
    first.write_text("1"), second.write_text("2")
    rules = made(tmp_path, "one", first, band=70) | made(tmp_path, "two", second, first)
    assert not Audit(rules, tmp_path).outdated
    rules["one"].params["band"] = 80
    assert Audit(rules, tmp_path).outdated == {first, second}
    made(tmp_path, "one", first, band=80)  # and then the run is killed
    os.utime(first, (5, 5))
    audit, date = Audit(rules, tmp_path), second.stat().st_mtime_ns
    assert audit.outdated == {second}
    with audit.as_dates(code_date=10**12):
        assert second.stat().st_mtime_ns < 10**12 < first.stat().st_mtime_ns
    assert (first.stat().st_mtime, second.stat().st_mtime_ns) == (5, date)


def test_a_correction_inside_a_folder_that_a_job_made_is_kept(tmp_path):
    (folder := tmp_path / "textgrids/stimuli").mkdir(parents=True)
    (folder / "a.TextGrid").write_text("heard")
    rules = made(tmp_path, "align", folder)
    assert not Audit(rules, tmp_path).keep_edits()
    (folder / "a.TextGrid").write_text("heart")
    (copy,) = Audit(rules, tmp_path).keep_edits()
    assert (copy / "a.TextGrid").read_text() == "heart"


def test_a_deleted_table_outdates_the_report_and_a_deleted_intermediate_file_does_not(tmp_path):
    work, table, page = paths = [tmp_path / name for name in ("work/a", "tables/b", "c.html")]
    for path in paths:
        path.parent.mkdir(exist_ok=True)
        path.touch()
    rules = made(tmp_path, "a", work) | made(tmp_path, "b", table, work)
    rules |= made(tmp_path, "c", page, table)
    work.unlink()
    assert not Audit(rules, tmp_path).outdated
    table.unlink()
    assert Audit(rules, tmp_path).outdated == {page}
