import errno
import logging
import os

from ieeg_speech.cli.ending import Outcome, failure, print_notes


def outcome_of(folder, logs, *records):
    """Jobs that failed with these logs, and then more of Snakemake's records."""
    outcome, failures = Outcome(), []
    for number, text in enumerate(logs):
        (log := folder / f"{number}.log").write_text(text)
        failures.append({"event": "job_error", "jobid": number, "rule_name": "fit", "log": [log]})
    for record in [*failures, *records]:
        outcome.handle(logging.makeLogRecord({"levelno": logging.ERROR} | record))
    return outcome


def test_a_cause_is_given_once_and_not_for_a_job_that_passed_when_tried_again(tmp_path):
    known = "3 of 9 folds\nError: a.wav: it is empty.\n  Fix: export it.\nRule fit took 1 s"
    logs = [known, known, "Error: no luck"]
    text = failure(outcome_of(tmp_path, logs, {"event": "job_finished", "job_id": 2}), False)
    assert text.strip().splitlines() == [
        "Error: a.wav: it is empty.",
        "  Fix: export it.",
        f"  In 2 jobs of fit. Log: {tmp_path / '0.log'}",
    ]


def test_a_crash_and_a_killed_job_each_get_a_fix(tmp_path):
    logs = ["Error: 'onset'\nTraceback (most recent call last):\n  File", ""]
    text = failure(outcome_of(tmp_path, logs), False)
    assert "Error: 'onset'\n  Fix: this was not foreseen" in text and "Traceback" not in text
    assert "a job was killed" in text and text.endswith("1.log")


def test_a_full_disk_is_named_and_blames_no_subject(tmp_path):
    outcome = outcome_of(tmp_path, [""], {"msg": f"OSError: {os.strerror(errno.EDQUOT)}"})
    text = failure(outcome, True)
    assert "the disk is full" in text and "skip_failed" not in text


def test_without_a_failed_job_snakemakes_own_error_is_the_cause(tmp_path):
    assert "Error: No account" in failure(outcome_of(tmp_path, [], {"msg": "No account"}), False)


def test_a_run_without_a_report_ends_with_each_warning_once(tmp_path, capsys):
    (log := tmp_path / "a.log").write_text("2 of 5 folds\nWarning: It hums.\nSkipped. No words.\n")
    print_notes([("01", log), ("01", log), (None, tmp_path / "absent.log")], "Done.")
    lines = [line.split(maxsplit=1) for line in capsys.readouterr().err.splitlines() if line]
    assert lines == [["skipped", "sub-01: No words."], ["warning", "sub-01: It hums."], ["Done."]]
