"""A recording's words: from one transcript, from its events, or from a transcript per stimulus."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source, is_per_event
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.stimuli import presentations
from ieeg_speech.inputs.transcript import Transcript, from_rows, read_phones, read_transcript
from ieeg_speech.inputs.word_rows import TIMES

_LEAST_HEARD = 0.75  # of a stimulus, before it is named again


def words_are_on_recording_clock(source: Source, speech: SpeechSettings) -> bool:
    placed = is_per_event(speech.words) or words_are_events(source, speech)
    return placed or speech.words_clock == "recording"


def words_are_events(source: Source, speech: SpeechSettings) -> bool:
    path = None if is_per_event(speech.words) else source.find(speech.words)
    events = source.sidecars("events.tsv") if path else []
    return any(path.resolve() == event.resolve() for event in events if path)


def read_words(recording: Recording, speech: SpeechSettings) -> Transcript:
    """With a transcript per stimulus, the words also have `stimulus` and `presentation`."""
    source = recording.source
    if is_per_event(speech.words):
        return _per_stimulus(recording, speech)
    path = source.require(speech.words, "words")
    if words_are_events(source, speech):
        rows = recording.listed_events.loc[recording.usable_events.index].astype(str)
        transcript = from_rows(rows, speech, path)
        for frame in (transcript.words, *transcript.tiers.values()):
            frame[TIMES] = recording.event_times(frame[TIMES].to_numpy())
    else:
        transcript = read_transcript(path, speech)
    if speech.phones:
        transcript.tiers["phone"] = read_phones(source.require(speech.phones, "phones"), speech)
    return transcript


def _per_stimulus(recording: Recording, speech: SpeechSettings) -> Transcript:
    shown, warnings = presentations(recording, speech.words, "words", speech.rows)
    whole = speech.model_copy(update={"rows": {}})
    files = {path: read_transcript(path, whole) for path in shown["path"].unique()}
    if speech.phones:
        fix = "put the phones in a tier of each stimulus's transcript."
        raise InputError("speech.phones", "it cannot serve a transcript per stimulus.", fix)
    until = (shown.groupby("path")["onset"].shift(-1) - shown["onset"]).fillna(np.inf)
    parts: dict[str, list[pd.DataFrame]] = {}
    for number, (onset, path, seconds) in enumerate(
        zip(shown["onset"], shown["path"], until, strict=True)
    ):
        if seconds < _LEAST_HEARD * files[path].words["offset"].max():
            raise InputError(
                recording.events_file or recording.path,
                f"{path.name} is named again {seconds:g} s after {onset:g} s, long before its "
                "words end, so it is unclear when it was played.",
                "if it was played once, name that file in speech.words and set speech.sync.",
            )
        for kind, tier in {"word": files[path].words, **files[path].tiers}.items():
            heard = tier[tier["onset"] < seconds].assign(stimulus=path.stem, presentation=number)
            heard[TIMES] += onset + loudspeaker_delay(recording, speech)
            parts.setdefault(kind, []).append(heard)
    tiers = {
        kind: pd.concat(frames).sort_values("onset", kind="stable", ignore_index=True)
        for kind, frames in parts.items()
    }
    warnings += [text for transcript in files.values() for text in transcript.warnings]
    first = next(iter(files.values()))
    return replace(first, words=tiers.pop("word"), tiers=tiers, warnings=warnings)


def loudspeaker_delay(recording: Recording, speech: SpeechSettings) -> float:
    """Seconds from an event to its stimulus. The offset is spoken for if it places a file."""
    places_a_file = not (is_per_event(speech.audio) or speech.audio_channel) and bool(
        recording.source.find(speech.audio)
    )
    return 0.0 if places_a_file else speech.sync.offset_of(recording.name) or 0.0
