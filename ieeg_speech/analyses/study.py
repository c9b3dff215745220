"""A dataset with the analyses that are asked of it: who takes part in which, with which files."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ieeg_speech.analyses.columns import Columns
from ieeg_speech.config.schema import Config
from ieeg_speech.config.section import Section
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.dataset import Dataset

if TYPE_CHECKING:
    import pandas as pd

    from ieeg_speech.inputs.recording import Recording


@dataclass(frozen=True)
class Analysis:
    """Its folder's name is also that of its config section, target, rule file and report section.

    Every start of the workflow imports the declarations, so `check` imports its readers itself.

    Attributes:
        tables: The published tables. A table of notes is added.
        results: The files of job results from which those tables are stacked.
        settings: Its config section. The docstring heads it in docs/settings.md.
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


class Study:
    """Works from file names alone, and from the electrode tables if the config names regions.

    `targets` holds what the user asked for, once Snakemake has read the rules. `lacks_regions`
    says why some runs have too few contacts in some regions.
    """

    def __init__(
        self,
        dataset: Dataset,
        analyses: Mapping[str, Analysis],
        targets: Collection[str] = (),
    ) -> None:
        self.dataset, self.config = dataset, dataset.config
        self.analyses, self._targets = analyses, targets
        self.work = f"{Path(self.config.results_dir).as_posix()}/work"
        self.lacks_regions: Callable[[list[Source], list[str]], str | None] = lambda *_: None
        self.config.stimulus.require(self.spaces(analyses))

    def requested(self) -> list[str]:
        """The analyses of this run: those named as targets, or else those in the config."""
        targets, listed = self._targets, self.config.analyses
        has_task = (n for n, a in self.analyses.items() if a.runs != "always" or a.built_on)
        named = [name for name in has_task if name in targets]
        if named and len(named) == len(targets):
            # Those that share a table with a named one stay in, so its rows do not come and go.
            listed = [name for name in listed if self.analyses[name].shares_table_with in named]
        return list(dict.fromkeys([*named, *listed]))

    def section(self, analysis: str) -> Any:
        """The config section that holds the analysis's `task` and `features`."""
        own = getattr(self.config, self._base(analysis))
        if not (followed := self.analyses[analysis].follows):
            return own
        other = self.section(followed)
        unset = [key for key in ("task", "features") if not getattr(own, key)]
        return own.model_copy(update=other.only(*unset))

    def recording_options(self) -> dict[str, Any]:
        """How every job opens a recording. Stored features, unlike voltage, may rest at zero."""
        methods = {getattr(self.section(name), "features", "") for name in self.config.analyses}
        options = self.dataset.recording_settings.without()
        return options | {"mask_held": options["mask_held"] and methods != {"none"}}

    def recordings(self, analysis: str) -> dict[str, list[Source]]:
        """Each subject's recordings of the analysis's task, in order."""
        return self.dataset.of_task(self.tasks(analysis), f"{self._base(analysis)}.task")

    def tasks(self, analysis: str) -> tuple[str, ...]:
        """Those that the config names for it. Their runs are pooled."""
        task = self.section(analysis).task or self.config.task or []
        return (task,) if isinstance(task, str) else tuple(task)

    def pooled_tasks(self) -> list[list[str]]:
        return [[*tasks] for tasks in sorted({*map(self.tasks, self.requested())}) if tasks[1:]]

    def runs(self, analysis: str, *subjects: str) -> list[Source]:
        return [source for subject in subjects for source in self.recordings(analysis)[subject]]

    def sources_of(self, analyses: Iterable[str]) -> list[Source]:
        """The recordings that any of these analyses uses, each once."""
        runs = (self.runs(analysis, *self.recordings(analysis)) for analysis in analyses)
        return list(dict.fromkeys(source for sources in runs for source in sources))

    def subjects(self, analysis: str) -> list[str]:
        """The subjects to whom the analysis applies."""
        return [s for s in self.recordings(analysis) if not self.skip_reason(analysis, s)]

    def skip_reason(self, analysis: str, subject: str) -> str | None:
        runs, regions = self.runs(analysis, subject), self.regions(analysis)
        if reason := self.analyses[self._base(analysis)].skip(self, runs):
            return reason
        return self.lacks_regions(runs, regions) if regions else None

    def everyone(self) -> list[str]:
        """The subjects who have a recording for any analysis of this run."""
        return list(dict.fromkeys(source.subject for source in self.sources_of(self.requested())))

    def regions(self, analysis: str) -> list[str]:
        """Those that it is limited to. Empty if it takes all channels."""
        return list(getattr(getattr(self.config, self._base(analysis), None), "regions", []))

    def anatomy(self, subject: str) -> str:
        """The results file whose table `anatomy` has each channel's region and hemisphere."""
        return f"{self.work}/anatomy/{subject}.json"

    def anatomy_if_limited(self, analysis: str, subject: str) -> list[str]:
        """For a job that reads voltage, and so picks the channels of its regions itself."""
        return [self.anatomy(subject)] if self.regions(analysis) else []

    def in_regions(self, analysis: str, pattern: str) -> str:
        """Where a recording's signal under the work folder lies once limited to the regions."""
        return f"regions/{self._base(analysis)}/{pattern}" if self.regions(analysis) else pattern

    def uses_speech(self, analysis: str) -> bool:
        return self.analyses[analysis].uses_speech(self.config)

    def speech_sources(self) -> list[Source]:
        """The recordings whose audio or words this run reads."""
        sources = self.sources_of(filter(self.uses_speech, self.requested()))
        return [s for s in sources if self.dataset.has_audio(s) or self.dataset.has_words(s)]

    def word_targets(self, analyses: Iterable[str]) -> list[str]:
        """The decoding targets that these analyses use, each once."""
        lists = (self.analyses[name].word_targets(self.config) for name in analyses)
        return list(dict.fromkeys(target for targets in lists for target in targets))

    def spaces(self, analyses: Iterable[str]) -> list[str]:
        """The stimulus spaces that these analyses use, each once."""
        lists = (self.analyses[self._base(name)].spaces(self.config) for name in analyses)
        return list(dict.fromkeys(space for spaces in lists for space in spaces))

    def per_recording(self, pattern: str, sources: Iterable[Source]) -> list[str]:
        """`pattern` under the work folder, with each source's name in place of {}."""
        return [f"{self.work}/{pattern.replace('{}', source.stem)}" for source in sources]

    def per_subject(self, analysis: str, *patterns: str) -> list[str]:
        """`patterns` under the work folder, with each subject of the analysis in place of {}."""
        subjects = self.subjects(analysis)
        return [f"{self.work}/{pattern.replace('{}', s)}" for s in subjects for pattern in patterns]

    def features(self, analysis: str, subject: str) -> list[str]:
        """A file per run, with the channels in the analysis's regions."""
        pattern = self.in_regions(analysis, f"features/{self.section(analysis).features}/{{}}.npy")
        return self.per_recording(pattern, self.runs(analysis, subject))

    def words(self, analysis: str, *subjects: str) -> list[str]:
        return self.per_recording("words/{}.json", self.runs(analysis, *subjects))

    def clip_sd(self, analysis: str) -> float | None:
        """`features: none` promises the stored channels as they are."""
        return None if self.section(analysis).features == "none" else self.config.band_power.clip_sd

    def _base(self, analysis: str) -> str:
        return self.analyses[analysis].built_on or analysis
