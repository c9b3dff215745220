"""The recordings that a config chooses, and the files that come with each."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from ieeg_speech.config.inputs import RecordingSettings, SpeechSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source, find_sources


class Dataset:
    """Works from file names alone.

    `planned` lists the files of a dataset that is yet to be simulated, and `left_out` the
    subjects to pass over, each with the reason.
    """

    def __init__(
        self, config: Config, planned: Iterable[Path] = (), left_out: Mapping[str, str] = {}
    ) -> None:
        self.config, self.left_out = config, left_out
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
        # Planning asks these again for every job.
        self.of_task, self.find = cache(self._of_task), cache(self._find)

    def require_outputs_elsewhere(self) -> None:
        for key in ("results_dir", "reports_dir"):
            if Path(getattr(self.config, key)).resolve().is_relative_to(self.root.resolve()):
                raise InputError(
                    getattr(self.config, key),
                    f"{key} lies inside bids_root, which is only ever read.",
                    f"choose a {key} outside it.",
                )

    def _of_task(self, wanted: str | None, key: str) -> dict[str, list[Source]]:
        """Each subject's recordings of a task, or of the only one. `key` is the option for it."""
        tasks = sorted({source.task for source in self.sources.values()})
        if wanted not in tasks and (wanted or len(tasks) > 1):
            raise InputError(
                self.root,
                f"it has the tasks {tasks}" + (f", but not {wanted!r}." if wanted else "."),
                f"set `task` (for all analyses) or `{key}` to one of them.",
            )
        by_subject: dict[str, list[Source]] = {}
        for source in self.sources.values():
            if source.task == (wanted or tasks[0]):
                by_subject.setdefault(source.subject, []).append(source)
        return by_subject

    def _find(self, source: Source, pattern: str) -> Path | None:
        if self.planned:
            return source.fill(pattern) if source.fill(pattern) in self.planned else None
        return source.find(pattern)

    def files(self, source: Source) -> list[str]:
        """A recording's header first, then its data and sidecars."""
        return [str(path) for path in [source.path, *([] if self.planned else source.files())]]

    def headers_and_data(self, runs: list[Source]) -> dict[str, list[str]]:
        data = [path for source in runs for path in self.files(source)[1:]]
        return {"headers": [str(source.path) for source in runs], "data": data}

    def speech_files(self, source: Source, *patterns: str | None) -> list[str]:
        """Those that there are of the files that these `speech` patterns name."""
        paths = (self.find(source, pattern) for pattern in patterns if pattern)
        return [str(path) for path in paths if path and (self.planned or path.exists())]

    def audio_files(self, source: Source) -> list[str]:
        if self.config.speech.audio != "stim_file":
            return self.speech_files(source, self.config.speech.audio)
        paths = (self.root / "stimuli").rglob("*")
        return [str(path) for path in paths if re.match(r"(?i)\.(wav|flac|ogg|mp3)", path.suffix)]

    def transcript_files(self, source: Source) -> list[str]:
        patterns = self.config.speech.only("words", "phones", "script", "automatic_words")
        return self.speech_files(source, *patterns.values())

    def has_audio(self, source: Source) -> bool:
        speech = self.config.speech
        inside = speech.audio_channel or speech.audio == "stim_file"
        return bool(inside or self.find(source, speech.audio))

    def has_words(self, source: Source) -> bool:
        return self.find(source, self.config.speech.words) is not None

    def missing_speech(self, by_subject: dict[str, list[Source]]) -> list[InputError]:
        """Speech files whose absence looks like a slip rather than a choice.

        That is so when a subject's other runs have one, or when the user's own pattern finds none.
        """
        speech, problems = self.config.speech, []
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
