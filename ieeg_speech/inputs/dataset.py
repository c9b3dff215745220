"""The recordings that a config chooses, and the files that come with each."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from ieeg_speech.config.inputs import AUTO, RecordingSettings, SpeechSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import EVENTS, SOUND, STIM_FILE, Source, find_sources, is_per_event
from ieeg_speech.inputs.text import read_json_object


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
        speech = config.speech
        self.has_stimuli = is_per_event(speech.audio) and not speech.audio_channel
        _require_consistent(speech, self.has_stimuli)
        # A recorded microphone is never a brain channel, whatever type channels.tsv gives it.
        sound = [speech.sync.channel, speech.audio_channel, speech.envelope_channel]
        excluded = [*config.recordings.exclude_channels, *filter(None, sound)]
        self.recording_settings = RecordingSettings.model_validate(
            config.recordings.without("sessions", "acquisitions") | {"exclude_channels": excluded}
        )
        # Planning asks these again for every job.
        self.of_task, self.find = cache(self._of_task), cache(self._find)
        self._of_events = cache(Source.find_all)

    def derivative_folders(self) -> set[Path]:
        """Those under the dataset's `derivatives` that get results. It is refused all others."""
        folders, root = set(), self.root.resolve()
        for key in ("results_dir", "reports_dir"):
            if not (path := Path(getattr(self.config, key)).resolve()).is_relative_to(root):
                continue
            folder = root.joinpath(*path.relative_to(root).parts[:2])
            if folder.parent != root / "derivatives" or _is_anothers(folder):
                raise InputError(
                    getattr(self.config, key),
                    f"{key} lies inside bids_root, which is only ever read.",
                    f"choose a {key} outside it, or a folder of its own: derivatives/ieeg-speech.",
                )
            folders.add(folder)
        return folders

    def _of_task(self, wanted: tuple[str, ...], key: str) -> dict[str, list[Source]]:
        """Each subject's recordings of some tasks, or of the only one. `key` is their option."""
        tasks = sorted({source.task for source in self.sources.values()})
        if (absent := set(wanted) - set(tasks)) or (not wanted and len(tasks) > 1):
            raise InputError(
                self.root,
                f"it has the tasks {tasks}" + (f", but not {min(absent)!r}." if absent else "."),
                f"set `task` (for all analyses) or `{key}` to one of them, or to a list.",
            )
        by_subject: dict[str, list[Source]] = {}
        for source in self.sources.values():
            if source.task in (wanted or tasks):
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
        paths: list[Path | None] = []
        for pattern in filter(None, patterns):
            per_event = is_per_event(pattern)
            paths += self._of_events(source, pattern) if per_event else [self.find(source, pattern)]
        return [str(path) for path in paths if path and (self.planned or path.exists())]

    def audio_files(self, source: Source) -> list[str]:
        pattern = self.config.speech.audio
        paths = self.speech_files(source, pattern)
        return [path for path in paths if pattern != STIM_FILE or re.search(SOUND, path)]

    def transcript_files(self, source: Source) -> list[str]:
        """The user's own, which may have been corrected or timed again."""
        keys = "words", "corrected", "automatic_words", "phones", "script", "dictionary"
        return self.text_files(source, *self.config.speech.only(*keys).values())

    def text_files(self, source: Source, *patterns: str | None) -> list[str]:
        paths = self.speech_files(source, *(pattern for pattern in patterns if pattern != AUTO))
        return [path for path in paths if not re.search(f"{SOUND}|\\.(png|jpe?g|mp4|avi)$", path)]

    def has_audio(self, source: Source) -> bool:
        speech = self.config.speech
        inside = speech.audio_channel or speech.audio == STIM_FILE
        return bool(inside or self.find(source, speech.audio))

    def has_words(self, source: Source) -> bool:
        words = self.config.speech.words
        return self.has_audio(source) if words == AUTO else self.find(source, words) is not None

    def missing_speech(self, by_subject: dict[str, list[Source]]) -> list[InputError]:
        """Speech files whose absence looks like a slip rather than a choice.

        That is so when a subject's other runs have one, or when the user's own pattern finds none.
        """
        speech, problems = self.config.speech, []
        for key, has in (("audio", self.has_audio), ("words", self.has_words)):
            if (pattern := getattr(speech, key)) == AUTO:
                continue
            own_pattern = pattern != SpeechSettings.model_fields[key].default or speech.aligned_here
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


def _require_consistent(speech: SpeechSettings, has_stimuli: bool) -> None:
    """Refuse settings for automatic transcripts that contradict each other."""
    per_sound = "give it one file per sound, as speech.audio has."
    corrects_each = is_per_event(speech.corrected or "")
    faults = [
        ("retime", speech.retime and speech.words == AUTO, "`auto` aligns anyway.", "unset it."),
        (
            "words",
            speech.retime and (speech.words == EVENTS or is_per_event(speech.words) != has_stimuli),
            "speech.retime needs words that count from the start of their audio file.",
            per_sound,
        ),
        (
            "words_clock",
            speech.aligned_here and speech.words_clock != "audio",
            "aligned words count from the start of the audio.",
            "unset it.",
        ),
        (
            "phones",
            speech.aligned_here and speech.phones,
            "the aligner times the phones.",
            "unset it.",
        ),
        (
            "corrected",
            speech.corrected and speech.aligned_here and corrects_each != has_stimuli,
            "each automatic transcript is corrected in a file of its own.",
            per_sound,
        ),
        (
            "corrected",
            speech.corrected
            and not speech.aligned_here
            and (corrects_each or is_per_event(speech.words)),
            "transcripts per stimulus are replaced only if the workflow has made them.",
            "correct the files of speech.words themselves, or set speech.retime: true.",
        ),
    ]
    for key, is_wrong, cause, fix in faults:
        if is_wrong:
            raise InputError(f"speech.{key}", cause, fix)


def _is_anothers(folder: Path) -> bool:
    """Whether a folder under `derivatives` holds what another tool made."""
    if not (description := folder / "dataset_description.json").exists():
        return folder.name != "ieeg-speech" and not is_empty(folder)
    return "ieeg-speech" not in str(read_json_object(description).get("GeneratedBy"))


def is_empty(folder: Path) -> bool:
    """True when `folder` is absent or holds only hidden files."""
    return not folder.is_dir() or all(path.name.startswith(".") for path in folder.iterdir())
