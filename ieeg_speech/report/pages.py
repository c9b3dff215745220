"""The page of one subject: findings first, then each analysis that has something to show."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ieeg_speech.report.page import Page
from ieeg_speech.report.sections import alignment, contamination, meaning, recordings, words
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import Finding, listed

_ABOUT_INPUTS = [recordings, contamination, words, meaning]


def sections_of(tables: Tables) -> list[ModuleType]:
    """In page order. A module is named after its analysis and that one's main table, and has:

    TITLE
    methods(config, tables) -> str, and optionally REFERENCES: {its citation: full reference}

    For one subject's page, unless it is only about the whole study:
    findings(tables) -> list[Finding], and draw(page, tables)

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
        if tables.has(stage_of(section)):
            page.heading(section.TITLE)
            if caution and section not in _ABOUT_INPUTS:
                page.warning(caution)
            section.draw(page, tables)
    page.write(pages)


def _caution(tables: Tables, subject: str) -> str:
    texts = (section.caution(tables, subject) for section in (alignment, contamination))
    return " ".join(filter(None, texts))


def _on_page(tables: Tables, subject: str) -> list[ModuleType]:
    """Word meaning belongs to the whole study, and has a page to itself."""
    drawn = [one for one in sections_of(tables) if hasattr(one, "draw")]
    return [one for one in drawn if (one is meaning) == (subject == "meaning")]


def _tables_of(all_tables: Tables, subject: str) -> Tables:
    return all_tables if subject == "meaning" else all_tables.of(subject)


def findings_of(all_tables: Tables, subject: str) -> list[Finding]:
    """Answers first, then what qualifies them."""
    tables, found = _tables_of(all_tables, subject), list[Finding]()
    caution = _caution(all_tables, subject)
    for section in _on_page(all_tables, subject):
        own = section.findings(tables) if tables.has(stage_of(section)) else []
        if caution and section not in _ABOUT_INPUTS:
            own = [replace(finding, text=f"{finding.text} {caution}") for finding in own]
        found += own + _notes(tables, section)
    order = {"found": 0, "not found": 0, "warning": 1, "skipped": 2, "info": 3}
    return sorted(found, key=lambda finding: order[finding.status])


def _notes(tables: Tables, section: ModuleType) -> list[Finding]:
    name = f"{stage_of(section)}_notes"
    if not tables.has(name):
        return []
    found = []
    for (level, text), rows in tables[name].groupby(["level", "text"], sort=False):
        about = listed(rows["target"].dropna().unique())
        found.append(Finding(section.TITLE + (f" ({about})" if about else ""), level, text))
    return found
