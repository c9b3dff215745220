"""The page of one subject: findings first, then each analysis that has something to show."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pandas as pd

from ieeg_speech.report.page import Page
from ieeg_speech.report.sections import alignment, contamination, meaning, recordings, words
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import Finding, listed

_ABOUT_INPUTS = [recordings, contamination, words, meaning]
_ORDER = {"found": 0, "confounded": 0, "not found": 0, "warning": 1, "skipped": 2, "info": 3}


def sections_of(tables: Tables) -> list[ModuleType]:
    """In page order. A module is named after its analysis and that one's main table, and has:

    TITLE
    methods(config, tables) -> str, and optionally REFERENCES: {its citation: full reference}

    For one subject's page, unless it is only about the whole study:
    findings(tables) -> list[Finding], and draw(page, tables)

    If it has group results:
    question(tables, target) -> str | None, the words in which `findings` asks about that target

    For the overview, from the tables of all subjects, each optional:
    study_findings(tables) -> list[Finding], for its first lines
    electrode_values(tables) -> {label: rows of subject, channel, value, significant}, for its brain
    overview(page, tables), for the details that fold away
    """
    return [import_module(f"ieeg_speech.report.sections.{name}") for name in tables.sections]


def stage_of(section: ModuleType) -> str:
    return section.__name__.rpartition(".")[2]


def write_page(path: Path, all_tables: Tables, pages: list[str]) -> None:
    subject = path.stem.removeprefix("sub-")
    page, tables = Page(path, all_tables.simulated), _tables_of(all_tables, subject)
    caution = _caution(all_tables, subject)
    page.heading("Findings")
    page.findings({subject: findings_of(all_tables, subject)})
    for section in _on_page(all_tables, subject):
        page.heading(section.TITLE)
        if caution and section not in _ABOUT_INPUTS:
            page.warning(caution)
        section.draw(page, tables)
    page.write(pages)


def findings_of(all_tables: Tables, subject: str) -> list[Finding]:
    """Answers first, then what qualifies them."""
    tables, found = _tables_of(all_tables, subject), list[Finding]()
    caution = _caution(all_tables, subject)
    for section in _on_page(all_tables, subject):
        own = [replace(finding, section=section.TITLE) for finding in section.findings(tables)]
        if caution and section not in _ABOUT_INPUTS:
            own = [replace(one, text=f"{one.text} {caution}", doubted=True) for one in own]
        found += own
    for title, notes in _notes(all_tables):
        if title != meaning.TITLE:
            found += _as_findings(title, notes[notes["subject"] == subject])
        elif subject == "meaning":
            found += _as_findings(title, notes)
    return sorted(found, key=lambda finding: _ORDER[finding.status])


def study_findings(tables: Tables) -> list[Finding]:
    """What the sections conclude across subjects, and the notes that concern no one subject."""
    found = [
        replace(finding, section=section.TITLE)
        for section in sections_of(tables)
        if hasattr(section, "study_findings") and tables.has(stage_of(section))
        for finding in section.study_findings(tables)
    ]
    for title, notes in _notes(tables):
        if title != meaning.TITLE:
            found += _as_findings(title, notes[notes["subject"].isna()])
    return found


def _caution(tables: Tables, subject: str) -> str:
    texts = (section.caution(tables, subject) for section in (alignment, contamination))
    return " ".join(filter(None, texts))


def _on_page(all_tables: Tables, subject: str) -> list[ModuleType]:
    """Word meaning belongs to the whole study, and has a page to itself."""
    tables = _tables_of(all_tables, subject)
    drawn = [s for s in sections_of(all_tables) if hasattr(s, "draw") and tables.has(stage_of(s))]
    return [section for section in drawn if (section is meaning) == (subject == "meaning")]


def _tables_of(all_tables: Tables, subject: str) -> Tables:
    return all_tables if subject == "meaning" else all_tables.of(subject)


def _notes(tables: Tables) -> list[tuple[str, pd.DataFrame]]:
    """Each analysis's title and notes, whether or not it has a section."""
    titles = {stage_of(section): section.TITLE for section in sections_of(tables)}
    noted = [name for name in tables.frames if name.endswith("_notes") and tables.has(name)]
    stages = [name.removesuffix("_notes") for name in noted]
    return [(titles.get(stage, stage.capitalize()), tables[f"{stage}_notes"]) for stage in stages]


def _as_findings(title: str, notes: pd.DataFrame) -> list[Finding]:
    found = []
    for (level, text), rows in notes.groupby(["level", "text"], sort=False):
        about = listed(rows["target"].dropna().unique())
        found.append(Finding(title + (f" ({about})" if about else ""), level, text, title))
    return found
