"""What `init` can tell from a dataset. A guess that could give a wrong number is not set."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ieeg_speech.config.inputs import AUTO, RecordingSettings, SpeechSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.bids import EVENTS, SOUND, STIM_FILE, Source, find_sources
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.spoken import read_words, words_are_on_recording_clock
from ieeg_speech.inputs.stimuli import KINDS_OF_ROW
from ieeg_speech.language.identify import likeliest_language
from ieeg_speech.language.spelling import normalise
from ieeg_speech.plan.analyses import ANALYSES
from ieeg_speech.plan.speech_check import proposal
from ieeg_speech.plan.speech_files import patterns_per_event, patterns_per_run

_MICROPHONE, _ENVELOPE = r"(?i)mic|audio|sound|speaker|speech", r"(?i)^env"
_AUDIO_KEYS = {"speech.audio", "speech.audio_channel"}
_ABOUT_SPEECH = r"(?i)word|speech|speak|listen|sentence|read|story|podcast|film|movie|timit|nam"


@dataclass
class Survey:
    """All by dotted config key: the values, remarks on them, and what only the user can set."""

    values: dict[str, Any] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)


def survey(root: Path) -> Survey:
    by_task: dict[str, list[Source]] = {}
    for source in find_sources(root):
        by_task.setdefault(source.task, []).append(source)
    surveys = {task: _of_task(root, sources) for task, sources in by_task.items()}

    def speech_in(task: str) -> tuple[bool, int, bool, int, int]:
        keys = surveys[task].values.keys() & {
            "speech.audio",
            "speech.audio_channel",
            "speech.words",
        }
        # A file that all tasks share says nothing about any one of them.
        own = sum(surveys[task].values[key] != _shared(surveys, key) for key in keys)
        named, runs = bool(re.search(_ABOUT_SPEECH, task)), by_task[task]
        events = sum(
            path.stat().st_size for path in runs[0].sidecars("events.tsv") if path.exists()
        )
        return not task.lower().startswith("rest"), own, named, len(runs), events

    found = surveys[max(sorted(surveys), key=speech_in)]
    if len(surveys) > 1:
        found.remarks["task"] = f"of {', '.join(sorted(surveys))}; a list pools several"
    return found


def _shared(surveys: dict[str, Survey], key: str) -> Any:
    values = {found.values.get(key) for found in surveys.values()}
    return values.pop() if len(values) == 1 else None


def _of_task(root: Path, sources: list[Source]) -> Survey:
    found = Survey({"bids_root": str(root.absolute()), "task": sources[0].task})
    # Two acquisitions of one run hold other contacts, or the same ones twice.
    runs = Counter(re.sub("_acq-[^_]+", "", source.stem) for source in sources)
    labels = Counter(source.entity("acquisition") for source in sources)
    if max(runs.values()) > 1:
        found.missing["recordings.acquisitions"] = f"A run is stored as each of {sorted(labels)}."
    elif len(labels) > 1:
        found.remarks["bids_root"] = f"recordings.acquisitions can choose among {sorted(labels)}"
    try:
        recording = Recording(sources[0].path)
        _ = recording.events
    except InputError as error:
        found.missing["speech"] = f"The first recording cannot be read. {error.in_short()}"
        return found
    _about_the_signal(found, recording)
    _audio_and_words(found, recording, sources)
    options = {k.removeprefix("speech."): v for k, v in found.values.items() if "speech." in k}
    speech, language = SpeechSettings(**options), None
    _sync(found, recording, speech)
    with suppress(InputError):
        language = likeliest_language(read_words(recording, speech).words["text"].map(normalise))
    if language:
        found.values["language"], found.remarks["language"] = language, "judged by the words"
    elif "speech.words" in found.values:
        found.missing["language"] = "The words do not tell it; unset, it is nl."
    elif found.values.keys() & _AUDIO_KEYS and "No file" in found.missing.get("speech.words", ""):
        _propose_recognition(found)
    return found


def _propose_recognition(found: Survey) -> None:
    del found.missing["speech.words"]
    audio = found.values.get("speech.audio", "sourcedata/sub-{subject}/{stem}.wav")
    corrected = "stimuli/{stim_file}" if audio == STIM_FILE else re.sub(SOUND, "", audio)
    found.values |= {"speech.words": AUTO, "speech.corrected": f"{corrected}_corrected.TextGrid"}
    found.remarks["speech.corrected"] = "once you save a corrected TextGrid here, it takes over"
    found.missing["language"] = (
        f"Unset, it is nl. There is audio but no transcript, so {proposal(Config())}. That is now "
        "set. If a text was read, name it in speech.script."
    )


def _about_the_signal(found: Survey, recording: Recording) -> None:
    if recording.rate <= 2 * Config().band_power.band[1]:
        for name in (name for name, a in ANALYSES.items() if a.band_power and not a.built_on):
            found.values[f"{name}.features"] = "none"
            found.remarks[f"{name}.features"] = f"{recording.rate:g} Hz holds no high gamma"
    elif not recording.line_frequency:
        found.missing["recordings.line_frequency"] = "The sidecar gives none."
    if (recording.events["trial_type"] == "bad").any():
        found.values["recordings.bad_events"] = f"^bad$|{RecordingSettings().bad_events}"
        found.remarks["recordings.bad_events"] = "if `bad` marks artefacts"


def _audio_and_words(found: Survey, recording: Recording, sources: list[Source]) -> None:
    for kind in ("audio", "words"):
        key = f"speech.{kind}"
        patterns = patterns_per_event(recording, kind) or patterns_per_run(sources, kind)
        if kind == "words" and len(patterns) != 1 and _lists_words(recording):
            patterns = [EVENTS]
        if len(patterns) == 1:
            found.values[key] = patterns[0]
        else:
            files = f"It could be {', '.join(patterns[:4])}" if patterns else "No file was found"
            found.missing[key] = f"{files}. {_what_names_stimuli(recording, kind)}".strip()
    if "speech.audio" not in found.values:
        for key, names in (("audio_channel", _MICROPHONE), ("envelope_channel", _ENVELOPE)):
            if len(channels := _channels(recording, names)) == 1:
                found.values[f"speech.{key}"] = channels[0]
                found.missing.pop("speech.audio", None)
                break
            if channels:
                found.missing[f"speech.{key}"] = f"It could be {', '.join(channels)}."


def _lists_words(recording: Recording) -> bool:
    """Whether events.tsv says of a column, or of a kind of row, that it holds words."""
    events = recording.events
    said = "word" in events or events["trial_type"].astype(str).str.fullmatch("(?i)words?").any()
    return bool(said and recording.events_file)


def _what_names_stimuli(recording: Recording, kind: str) -> str:
    events = recording.usable_events.astype(str)
    if kind == "audio" and "stim_file" in events:
        sounds = events["stim_file"][events["stim_file"].str.contains(".", regex=False)]
        return "".join(f"The events name stimuli/{name}: use stim_file." for name in sounds[:1])
    if events["trial_type"].nunique() < 6:
        return ""
    ending, example = ".wav" if kind == "audio" else ".TextGrid", events["trial_type"].iloc[1]
    return f"If events such as {example} are stimuli, use stimuli/{{trial_type}}{ending}."


def _channels(recording: Recording, names: str) -> list[str]:
    """Of the channels that are no contacts, and of an NWB file's series."""
    others = [n for n in recording.channels["name"] if n not in set(recording.usable_channels)]
    if recording.path.suffix.lower() == ".nwb":
        from ieeg_speech.inputs.nwb import series_names

        others += series_names(recording.path)
    return [name for name in dict.fromkeys(others) if re.search(names, name)]


def _sync(found: Survey, recording: Recording, speech: SpeechSettings) -> None:
    audio = None
    with suppress(InputError):
        audio = open_audio(recording, speech)
    for text in audio.warnings if audio else []:
        if KINDS_OF_ROW in text:
            found.missing["speech.rows"] = text
    placed = words_are_on_recording_clock(recording.source, speech)
    if audio.start is not None if audio else placed or "speech.words" not in found.values:
        return
    if audio and len(microphones := _channels(recording, _MICROPHONE)) == 1:
        found.values["speech.sync.channel"] = microphones[0]
        return
    firsts = recording.usable_events.groupby("trial_type", sort=False)["onset"].agg(["min", "size"])
    events = [
        f"{{event: {name}{', occurrence: 1' * (count > 1)}}} at {onset:g} s"
        for name, onset, count in firsts[firsts.index != ""][:5].itertuples()
    ]
    found.missing["speech.sync"] = (
        f"Where does the speech start? {', or '.join([*events, '{offset: 0} with the recording'])}."
    )
