"""Why a subject's jobs failed, kept so that a later run can leave the subject out and say so."""

from pathlib import Path

from ieeg_speech.store.files import read_json, write_json


def failure_file(log: Path) -> Path:
    return log.with_suffix(".failed")


def record_failure(log: Path, subject: str, message: str) -> None:
    write_json(failure_file(log), {"subject": subject, "message": message})


def failed_subjects(logs: Path) -> dict[str, str]:
    """{subject: first message}"""
    records = [read_json(path) for path in sorted(logs.rglob("*.failed"), reverse=True)]
    return {record["subject"]: record["message"] for record in records}


def forget_failures(logs: Path) -> None:
    for path in logs.rglob("*.failed"):
        path.unlink()
