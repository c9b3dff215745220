"""The page of one subject: findings first, then each stage that has something to show."""

from pathlib import Path
from types import ModuleType

from ieeg_speech.report.page import Page
from ieeg_speech.report.sections import (
    compression,
    decoding,
    envelope,
    forecast,
    keywords,
    reconstruction,
    recordings,
    words,
)
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import Finding, listed

# In page order. A module is named after its stage and that stage's main table, and has:
#   TITLE
#   findings(tables) -> list[Finding], and draw(page, tables), both for one subject
#   methods(config, tables) -> str, and REFERENCES: {citation in that text: full reference}
#   optionally overview(page, tables), for all subjects on the index
SECTIONS: list[ModuleType] = [
    recordings,
    words,
    envelope,
    compression,
    decoding,
    keywords,
    reconstruction,
    forecast,
]


def stage_of(section: ModuleType) -> str:
    return section.__name__.rpartition(".")[2]


def write_page(path: Path, all_tables: Tables, pages: list[str]) -> None:
    subject = path.stem.removeprefix("sub-")
    page, tables = Page(path, all_tables.simulated), all_tables.of(subject)
    page.heading("Findings")
    page.findings({subject: findings_of(all_tables, subject)})
    for section in SECTIONS:
        if tables.has(stage_of(section)):
            page.heading(section.TITLE)
            section.draw(page, tables)
    page.write(pages)


def findings_of(all_tables: Tables, subject: str) -> list[Finding]:
    """Answers first, then what qualifies them."""
    tables, found = all_tables.of(subject), []
    for section in SECTIONS:
        if tables.has(stage_of(section)):
            found += section.findings(tables)
        found += _notes(tables, section)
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
