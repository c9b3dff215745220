"""The first page: what was found in the whole study, how, and with what."""

import re
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd
import yaml

from ieeg_speech.config.schema import Config
from ieeg_speech.report.brain_map import BrainMap, in_mni, study_map
from ieeg_speech.report.page import Page
from ieeg_speech.report.pages import findings_of, sections_of, stage_of, study_findings
from ieeg_speech.report.summary import GROUP, Summary, summarise
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import counted, listed

_MEANING = (
    "\u201cFound\u201d means that a result passed its statistical test and its controls. "
    "\u201cConfounded\u201d means that it beat chance, but that the stimulus or the design may "
    "explain it. \u201cNot found\u201d means only that these data do not show it, not that it is "
    "absent. A count of subjects is not a test across them: that is the group test, where there "
    "are enough."
)
_ASK_FOR_SENSITIVITY = (
    " The sensitivity analysis, which was not run, says how weak a signal would show."
)
_NO_VALUES = pd.DataFrame(columns=["subject", "channel", "value", "significant"])


def write_index(path: Path, tables: Tables, pages: list[str], config: Config) -> Summary:
    page, found = Page(path, tables.simulated), {GROUP: study_findings(tables)}
    found |= {subject: findings_of(tables, subject) for subject in [*tables.subjects(), "meaning"]}
    summary = summarise(found, [section.TITLE for section in sections_of(tables)])
    sections = [section for section in sections_of(tables) if tables.has(stage_of(section))]
    page.glance(summary, *_brains(tables, sections))
    unasked = tables.has("decoding") and not tables.has("sensitivity")
    limits = _limits(config, sections)
    page.text(limits + _MEANING + _ASK_FOR_SENSITIVITY * unasked)
    with page.fold("Every finding"):
        page.findings(found)
    for section in sections:
        if hasattr(section, "overview"):
            with page.fold(section.TITLE):
                section.overview(page, tables)

    with page.fold("Methods"):
        paragraphs = [section.methods(config, tables) for section in sections] + [limits.strip()]
        for paragraph in filter(None, paragraphs):
            page.text(paragraph)
        page.subheading("References")
        known = {key: text for s in sections for key, text in getattr(s, "REFERENCES", {}).items()}
        page.items(known[key] for key in sorted(known) if key in " ".join(paragraphs))

    with page.fold("Provenance"):
        page.table(tables["provenance"], "provenance", "Versions, commit and seed.", folded=True)
        page.table(tables["input_files"], "input files", "Input files and checksums.", folded=True)
        shown = _without_folders(config.without())
        text = yaml.safe_dump(shown, sort_keys=False, allow_unicode=True)
        page.folded_text("The config that ran, with folders left out.", text)
    page.write(pages)
    return summary


def _limits(config: Config, sections: list[ModuleType]) -> str:
    """An answer from a few regions must not pass for one from all channels."""
    return "".join(
        f"{section.TITLE} used only the channels in: {', '.join(regions)}. "
        for section in sections
        if (regions := getattr(getattr(config, stage_of(section), None), "regions", []))
    )


def _brains(tables: Tables, sections: list[ModuleType]) -> tuple[list[BrainMap], str]:
    """All electrodes, once for each value that the sections have for them, and the caption."""
    if not tables.has("channels") or (electrodes := in_mni(tables["channels"])).empty:
        return [], "No electrode has a position in MNI space, so there is no common brain."
    values = {
        label: rows
        for section in sections
        if hasattr(section, "electrode_values")
        for label, rows in section.electrode_values(tables).items()
        if not rows.empty
    }
    placed = electrodes["subject"].unique()
    caption = f"{counted(len(electrodes), 'electrode')} of {counted(len(placed), 'subject')}."
    caption += " Black rings are significant; small grey dots have no value." * bool(values)
    if others := [s for s in tables["channels"]["subject"].unique() if s not in placed]:
        caption += f" Without a position in MNI space: {listed(others)}."
    values = values or {"Electrodes": _NO_VALUES}
    return [study_map(electrodes, rows, label) for label, rows in values.items()], caption


def _without_folders(value: Any) -> Any:
    """A folder or server name can identify a patient or a hospital."""
    if isinstance(value, dict):
        folders = ("bids_root", "results_dir", "reports_dir")
        return {key: _without_folders(item) for key, item in value.items() if key not in folders}
    if isinstance(value, str) and re.match(r"[/\\~]|\.\.|[A-Za-z]:[/\\]|\w+://", value):
        return "\u2026/" + re.split(r"[/\\]", value.partition("?")[0].rstrip("/\\"))[-1]
    return value
