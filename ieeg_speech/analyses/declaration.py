"""What an analysis declares about itself. The check, the targets and the report follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ieeg_speech.analyses.columns import Columns
from ieeg_speech.config.schema import Config
from ieeg_speech.config.section import Section
from ieeg_speech.inputs.bids import Source

if TYPE_CHECKING:
    import pandas as pd

    from ieeg_speech.analyses.study import Study
    from ieeg_speech.inputs.recording import Recording

# A rule's inputs by name, and its options as plain values.
Files = dict[str, list[str] | str]
Options = dict[str, object]


@dataclass(frozen=True)
class Analysis:
    """Its folder's name is also that of its config section, target, rule file and report section.

    Every start of the workflow imports the declarations, so `check` imports its readers itself.

    Attributes:
        tables: The published tables. A table of notes is added.
        results: The files of job results from which those tables are stacked.
        settings: Its config section. The docstring heads it in config.yaml.
        runs: `always` is for what describes the inputs, whatever `analyses` says.
        built_on: The analysis whose task, features and subjects it takes over.
        follows: The analysis whose task and features it has, unless its own are set.
        shares_table_with: The analysis to whose table it adds rows.
        band_power: Whether it reads the shared features, which are then checked and reported.
        uses_speech: False where it reads no audio or words, so that their faults don't matter.
        skip: Why it does not apply to a subject with these runs, from file names alone.
        check: Raises InputError if a recording with these good channels will not do.
        foresee: From a subject's runs and word table, raises the NotApplicable that its jobs will.
            Gives a sentence if only a part will be skipped.
        word_targets: The decoding targets that it needs made.
        spaces: The stimulus spaces that it uses.
        pages: Those that it adds to the report, beside one per subject.
        has_section: False if the report has no section for it.
    """

    tables: dict[str, Columns]
    results: Callable[["Study"], list[str]]
    settings: type[Section] | None = None
    runs: Literal["always", "by default", "on request"] = "on request"
    built_on: str | None = None
    follows: str | None = None
    shares_table_with: str | None = None
    band_power: bool = False
    uses_speech: Callable[[Config], bool] = lambda config: True
    skip: Callable[["Study", list[Source]], str | None] = lambda study, runs: None
    check: Callable[["Study", "Recording", list[str]], None] = lambda study, recording, good: None
    foresee: Callable[["Study", list["Recording"], "pd.DataFrame | None"], str | None] = (
        lambda study, runs, words: None
    )
    word_targets: Callable[[Config], list[str]] = lambda config: []
    spaces: Callable[[Config], list[str]] = lambda config: []
    pages: Callable[["Study"], list[str]] = lambda study: []
    has_section: bool = True
