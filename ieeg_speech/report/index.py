"""The first page: what was found in the whole study, how, and with what."""

import re
from pathlib import Path
from typing import Any

import yaml

from ieeg_speech.config.schema import Config
from ieeg_speech.report.page import Page
from ieeg_speech.report.pages import findings_of, sections_of, stage_of
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import Finding, listed

_READABLE_ONE_BY_ONE = 5
_ASK_FOR_SENSITIVITY = (
    " The sensitivity analysis, which was not run, says how weak a signal would show."
)


def write_index(path: Path, tables: Tables, pages: list[str], config: Config) -> None:
    page = Page(path, tables.simulated)
    page.heading("Findings")
    page.text(
        "\u201cFound\u201d means that a result passed its statistical test. \u201cNot found\u201d "
        "means only that these data do not show it, not that it is absent."
        + _ASK_FOR_SENSITIVITY
        * (tables.has("decoding") and not tables.has("sensitivity"))
    )
    subjects = [*tables.subjects(), "meaning"]
    found = {subject: findings_of(tables, subject) for subject in subjects}
    if len(tables.subjects()) > _READABLE_ONE_BY_ONE:
        found = {"summary": _across_subjects(found)} | found
    page.findings(found, pages)
    sections = [section for section in sections_of(tables) if tables.has(stage_of(section))]
    for section in sections:
        if hasattr(section, "overview"):
            page.heading(section.TITLE)
            section.overview(page, tables)

    page.heading("Methods")
    paragraphs = [section.methods(config, tables) for section in sections]
    for paragraph in filter(None, paragraphs):
        page.text(paragraph)
    page.subheading("References")
    references = {k: text for s in sections for k, text in getattr(s, "REFERENCES", {}).items()}
    page.items(references[key] for key in sorted(references) if key in " ".join(paragraphs))

    page.heading("Provenance")
    page.table(tables["provenance"], "provenance", "Versions, commit and seed.", folded=True)
    page.table(tables["input_files"], "input files", "Input files and checksums.", folded=True)
    shown = yaml.safe_dump(_without_folders(config.without()), sort_keys=False, allow_unicode=True)
    page.folded_text("The config that ran, with folders left out.", shown)
    page.write(pages)


def _across_subjects(found: dict[str, list[Finding]]) -> list[Finding]:
    """For each question: in whom it was found, and for whom there is a warning."""
    answers: dict[str, dict[str, list[str]]] = {}
    for subject, findings in found.items():
        for finding in findings if subject not in ("combined", "meaning") else ():
            answers.setdefault(finding.question, {}).setdefault(finding.status, []).append(subject)
    summary = []
    for question, by_status in answers.items():
        positive, warned = by_status.get("found", []), dict.fromkeys(by_status.get("warning", []))
        if positive or "not found" in by_status:
            asked = len({subject for subjects in by_status.values() for subject in subjects})
            text = f"In {len(positive)} of {asked} subjects" + (
                f": {listed(positive, 20)}." if positive else "."
            )
            summary.append(Finding(question, "found" if positive else "not found", text))
        if warned:
            summary.append(Finding(question, "warning", f"See below for {listed(warned, 20)}."))
    return summary


def _without_folders(value: Any) -> Any:
    """A folder or server name can identify a patient or a hospital."""
    if isinstance(value, dict):
        folders = ("bids_root", "results_dir", "reports_dir")
        return {key: _without_folders(item) for key, item in value.items() if key not in folders}
    if isinstance(value, str) and re.match(r"[/\\~]|\.\.|[A-Za-z]:[/\\]|\w+://", value):
        return "\u2026/" + re.split(r"[/\\]", value.partition("?")[0].rstrip("/\\"))[-1]
    return value
