"""Which recordings each analysis uses, and which of them come with speech."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from ieeg_speech.config.inputs import RecordingSettings, SpeechSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source, find_sources

_BUILT_ON = {"words": "decoding", "sensitivity": "decoding", "timing": "decoding"}


class Study:
    """A dataset seen through a config, from file names alone.

    `planned` lists the files of a dataset that is yet to be simulated, and `left_out` the
    subjects to pass over.
    """

    def __init__(
        self, config: Config, planned: Iterable[Path] = (), left_out: Collection[str] = ()
    ) -> None:
        self.config = config
        self.root = Path(config.bids_root)
        self.planned = list(planned)
        headers = [Source(path) for path in self.planned if path.suffix == ".vhdr"]
        chosen = self._chosen(headers or find_sources(self.root))
        self.sources = {source.stem: source for source in chosen if source.subject not in left_out}
        if not self.sources:
            raise InputError(self.root, "every subject has failed.", "run `snakemake check`.")
        # A recorded microphone is never a brain channel, whatever type channels.tsv gives it.
        speech = config.speech
        sound = [speech.sync.channel, speech.audio_channel, speech.envelope_channel]
        excluded = [*config.recordings.exclude_channels, *filter(None, sound)]
        self.recording_settings = RecordingSettings.model_validate(
            config.recordings.without("sessions", "acquisitions") | {"exclude_channels": excluded}
        )
        self._recordings: dict[str, dict[str, list[Source]]] = {}

    def require_outputs_elsewhere(self) -> None:
        for key in ("results_dir", "reports_dir"):
            if Path(getattr(self.config, key)).resolve().is_relative_to(self.root.resolve()):
                raise InputError(
                    getattr(self.config, key),
                    f"{key} lies inside bids_root, which is only ever read.",
                    f"choose a {key} outside it.",
                )

    def section(self, analysis: str) -> Any:
        """The config section that holds the analysis's `task` and `features`."""
        return getattr(self.config, _BUILT_ON.get(analysis, analysis))

    def task(self, analysis: str) -> str:
        analysis = _BUILT_ON.get(analysis, analysis)
        wanted = self.section(analysis).task or self.config.task
        tasks = sorted({source.task for source in self.sources.values()})
        if wanted in tasks or (wanted is None and len(tasks) == 1):
            return wanted or tasks[0]
        raise InputError(
            self.root,
            f"it has the tasks {tasks}" + (f", but not {wanted!r}." if wanted else "."),
            f"set `task` (for all analyses) or `{analysis}.task` to one of them.",
        )

    def recordings(self, analysis: str) -> dict[str, list[Source]]:
        """Each subject's recordings of the analysis's task, in order."""
        if analysis not in self._recordings:
            task, by_subject = self.task(analysis), dict[str, list[Source]]()
            for source in self.sources.values():
                if source.task == task:
                    by_subject.setdefault(source.subject, []).append(source)
            self._recordings[analysis] = by_subject
        return self._recordings[analysis]

    def sources_of(self, analyses: Iterable[str]) -> list[Source]:
        """The recordings that any of these analyses uses, each once."""
        runs = [runs for analysis in analyses for runs in self.recordings(analysis).values()]
        return list(dict.fromkeys(source for sources in runs for source in sources))

    def subjects(self, analysis: str) -> list[str]:
        """The subjects to whom the analysis applies."""
        return [s for s in self.recordings(analysis) if not self.skip_reason(analysis, s)]

    def skip_reason(self, analysis: str, subject: str) -> str | None:
        runs = self.recordings(analysis)[subject]
        has_audio, has_words = any(map(self.has_audio, runs)), any(map(self.has_words, runs))
        has_channel = self.config.speech.envelope_channel
        if analysis == "envelope" and not (has_audio or has_words or has_channel):
            return "There is no audio, transcript or speech.envelope_channel to give an envelope."
        if _BUILT_ON.get(analysis, analysis) == "decoding" and not has_words:
            return "There is no transcript (speech.words)."
        if analysis == "reconstruction" and not (has_audio or has_channel):
            return "There is no audio (speech.audio) or speech.envelope_channel."
        return None

    def uses_speech(self, analysis: str) -> bool:
        """False where the analysis never reads audio or words, so their faults don't matter."""
        return bool(getattr(self.section(analysis), "uses_speech", True))

    def find(self, source: Source, pattern: str | None) -> Path | None:
        if pattern is None:
            return None
        if self.planned:
            return source.fill(pattern) if source.fill(pattern) in self.planned else None
        return source.find(pattern)

    def has_audio(self, source: Source) -> bool:
        speech = self.config.speech
        inside = speech.audio_channel or speech.audio == "stim_file"
        return bool(inside or self.find(source, speech.audio))

    def has_words(self, source: Source) -> bool:
        return self.find(source, self.config.speech.words) is not None

    def missing_speech(self, analysis: str) -> list[InputError]:
        """Speech files whose absence looks like a slip rather than a choice.

        That is so when a subject's other runs have one, or when the user's own pattern finds none.
        """
        speech, problems = self.config.speech, []
        by_subject = self.recordings(analysis) if self.uses_speech(analysis) else {}
        for key, has in (("audio", self.has_audio), ("words", self.has_words)):
            pattern = getattr(speech, key)
            own_pattern = pattern != SpeechSettings.model_fields[key].default
            finds_none = not any(has(source) for runs in by_subject.values() for source in runs)
            problems += [
                source.missing(pattern, key)
                for runs in by_subject.values()
                if any(map(has, runs)) or (own_pattern and finds_none)
                for source in runs
                if not has(source)
            ]
        return problems

    def _chosen(self, sources: list[Source]) -> list[Source]:
        config = self.config
        filters = {
            "subject": [] if config.subjects == "all" else config.subjects,
            "session": config.recordings.sessions,
            "acquisition": config.recordings.acquisitions,
        }
        for entity, wanted in filters.items():
            present = sorted({source.entity(entity) for source in sources})
            if absent := [label for label in wanted if label not in present]:
                raise InputError(
                    self.root,
                    f"it has no {entity} {absent[0]!r}, only {present}.",
                    f"correct `{entity}s` in your config.",
                )
            sources = [s for s in sources if not wanted or s.entity(entity) in wanted]
        return sources


def is_empty(folder: Path) -> bool:
    """True when `folder` is absent or holds only hidden files."""
    return not folder.is_dir() or all(path.name.startswith(".") for path in folder.iterdir())
