from ieeg_speech.report.summary import GROUP, summarise
from ieeg_speech.report.wording import Finding


def answer(status, question="Decoded?", **more):
    return Finding(question, status, f"It is {status}.", "Decoding", **more)


def test_the_count_hides_no_doubt_and_leaves_out_the_untested():
    found = {
        "01": [answer("warning"), answer("found", doubted=True)],
        "02": [answer("confounded")],
        "03": [answer("warning")],
        "04": [answer("skipped", question="Decoding")],
        "combined": [answer("not found")],
    }
    summary = summarise(found, ["Decoding"])
    assert [finding.text for finding in summary.headlines] == [
        "Found in 1 of 3 subjects (1 with a caution), confounded in 1; not found with all combined."
    ]
    cells = [summary.questions[0].answers[subject].status for subject in summary.columns]
    assert cells == ["found", "confounded", "warning", "skipped", "not found"]


def test_a_test_across_subjects_overrules_the_count():
    found = {"01": [answer("found")], "02": [answer("not found")]}
    tested = summarise({GROUP: [answer("not found")]} | found, [])
    assert tested.headlines == [answer("not found")] and tested.columns == ["01", "02", GROUP]
    too_few = summarise({GROUP: [answer("info")]} | found, [])
    assert [finding.text for finding in too_few.headlines] == ["Found in 1 of 2 subjects."]


def test_each_kind_of_warning_shows_before_a_second_of_any():
    leaks = [Finding("Leak?", "warning", name, "Recordings") for name in "AB"]
    found = {"01": [answer("warning"), leaks[0]], "02": [leaks[1]], "03": [leaks[0]]}
    assert [finding.text for finding in summarise(found, ["Recordings", "Decoding"]).warnings] == [
        "Subjects 01 and 03: A",
        "Subject 01: It is warning.",
        "Subject 02: B",
    ]
